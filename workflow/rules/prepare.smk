rule download:
    """Put a data file among the results. It was fetched, and its hash checked, when the study was frozen."""
    output:
        "results/.downloads/{sha256}/{name}",
    log:
        "logs/download-{sha256}-{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/download.py"


rule engine:
    """Compile the solver and optimiser into the cache, so that later jobs only load them."""
    output:
        touch(ENGINE),
    log:
        "logs/engine.log",
    priority: 3
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        code=code("engine"),
    script:
        "../../scripts/engine.py"


rule ingest:
    """Write out a scenario's frozen data, drawing the series that are simulated."""
    input:
        engine=engine_if_simulating,
        records=RECORDS,
    output:
        outputs("ingest"),
    log:
        "logs/{study}/{scenario}/ingest.log",
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    params:
        scenario=part("ingest"),
        code=code("ingest"),
    script:
        "../../scripts/ingest.py"
