rule structural:
    """What perfect data would determine."""
    input:
        records=RECORDS,
    output:
        outputs("structural"),
    log:
        "logs/{study}/{scenario}/structural.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1500),
        runtime=doubling(30),
    params:
        scenario=part("structural"),
        has_msolve=PLAN.has_msolve,
        code=code("structural"),
    script:
        "../../scripts/structural.py"
