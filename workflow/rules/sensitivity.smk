rule sensitivity_chunk:
    """Solve the model at a share of the Sobol samples."""
    input:
        observations=OBSERVATIONS,
        engine=ENGINE,
    output:
        temp(chunk_file("sensitivity")),
    log:
        "logs/{study}/{scenario}/sensitivity-{chunk}-of-{chunks}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(30),
    params:
        scenario=part("sensitivity"),
        code=code("sensitivity_chunk"),
    script:
        "../../scripts/sensitivity_chunk.py"


rule sensitivity:
    """Sobol indices and the uncertainty fan."""
    input:
        observations=OBSERVATIONS,
        engine=ENGINE,
        chunks=chunks("sensitivity"),
    output:
        outputs("sensitivity"),
    log:
        "logs/{study}/{scenario}/sensitivity.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(30),
    params:
        scenario=part("sensitivity"),
        code=code("sensitivity"),
    script:
        "../../scripts/sensitivity.py"
