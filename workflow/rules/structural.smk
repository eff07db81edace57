rule structural:
    """What perfect data would determine."""
    input:
        records=RECORDS,
    output:
        outputs("structural", but="remedies.csv"),
        REMEDIES,
    log:
        "logs/{study}/{scenario}/structural.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1500),
        runtime=doubling(30),
    params:
        scenario=part("structural draft"),
        msolve=PLAN.msolve_version,
        code=code("structural"),
    script:
        "../../scripts/structural.py"


rule remedies:
    """Put first the remedies that fix the least influential parameters."""
    input:
        remedies=REMEDIES,
        findings=if_run("sensitivity", f"{SCENARIO}/sensitivity.csv"),
    output:
        f"{SCENARIO}/remedies.csv",
    log:
        "logs/{study}/{scenario}/remedies.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        scenario=part("structural"),
        code=code("remedies"),
    script:
        "../../scripts/remedies.py"
