rule design:
    """What to measure next, and what to fix."""
    input:
        observations=OBSERVATIONS,
        starts=STARTS,
    output:
        outputs("design"),
    log:
        "logs/{study}/{scenario}/design.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(30),
    params:
        scenario=part("design"),
        code=code("design"),
    script:
        "../../scripts/design.py"


rule predictions:
    """Predictions and interventions over the parameter sets that the data allow."""
    input:
        observations=OBSERVATIONS,
        findings=outputs("fit", "profile"),
    output:
        outputs("predictions"),
    log:
        "logs/{study}/{scenario}/predictions.log",
    group:
        "conclusions"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(10),
    params:
        scenario=part("predictions"),
        code=code("predictions"),
    script:
        "../../scripts/predictions.py"


rule verdicts:
    """Check the analyses, and give each quantity one verdict."""
    input:
        findings=analysis_tables,
    output:
        outputs("verdicts"),
    log:
        "logs/{study}/{scenario}/verdicts.log",
    group:
        "conclusions"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(10),
    params:
        scenario=part("verdicts"),
        code=code("verdicts"),
    script:
        "../../scripts/verdicts.py"
