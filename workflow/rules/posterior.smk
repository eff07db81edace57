rule posterior_chunk:
    """Run a share of the Markov chains."""
    input:
        observations=OBSERVATIONS,
        findings=[STARTS, f"{SCENARIO}/profiles.csv"],
    output:
        temp(chunk_file("posterior")),
    log:
        "logs/{study}/{scenario}/posterior-{chunk}-of-{chunks}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(60),
    params:
        scenario=part("posterior"),
        code=code("posterior_chunk"),
    script:
        "../../scripts/posterior_chunk.py"


rule posterior:
    """Summarise the chains, and say which answers came from the data and which from the priors."""
    input:
        observations=OBSERVATIONS,
        findings=outputs("ingest", "structural", "fit", "profile"),
        chunks=chunks("posterior"),
    output:
        outputs("posterior"),
    log:
        "logs/{study}/{scenario}/posterior.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(60),
    params:
        scenario=part("posterior"),
        code=code("posterior"),
    script:
        "../../scripts/posterior.py"
