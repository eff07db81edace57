rule fit_chunk:
    """Fit from a share of the Latin-hypercube starts."""
    input:
        observations=OBSERVATIONS,
        engine=ENGINE,
    output:
        temp(chunk_file("fit")),
    log:
        "logs/{study}/{scenario}/fit-{chunk}-of-{chunks}.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(30),
    params:
        scenario=part("fit draft"),
        code=code("fit_chunk"),
    script:
        "../../scripts/fit_chunk.py"


rule multistart:
    """Gather the fits from all starts."""
    input:
        observations=OBSERVATIONS,
        engine=ENGINE,
        chunks=chunks("fit"),
    output:
        MULTISTART,
    log:
        "logs/{study}/{scenario}/multistart.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(30),
    params:
        scenario=part("fit draft"),
        code=code("multistart"),
    script:
        "../../scripts/multistart.py"


rule fit:
    """Describe the one optimum: the best that the multistart or a profile has found."""
    input:
        observations=OBSERVATIONS,
        starts=MULTISTART,
        findings=if_run("profile", f"{SCENARIO}/profile.json"),
    output:
        outputs("fit"),
    log:
        "logs/{study}/{scenario}/fit.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(30),
    params:
        scenario=part("fit"),
        code=code("fit"),
    script:
        "../../scripts/fit.py"
