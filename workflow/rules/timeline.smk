rule timeline_chunk:
    """Refit and profile at a share of the cut-offs, or in a share of the simulated futures."""
    input:
        observations=OBSERVATIONS,
        findings=fit_with_structure,
    output:
        temp(chunk_file("timeline")),
    log:
        "logs/{study}/{scenario}/timeline-{chunk}-of-{chunks}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(60),
    params:
        scenario=part("timeline"),
        code=code("timeline_chunk"),
    script:
        "../../scripts/timeline_chunk.py"


rule timeline:
    """Since when each quantity has been determined, when the rest will be, and how good the forecasts were."""
    input:
        observations=OBSERVATIONS,
        findings=fit_with_structure,
        chunks=chunks("timeline"),
    output:
        outputs("timeline"),
    log:
        "logs/{study}/{scenario}/timeline.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(60),
    params:
        scenario=part("timeline"),
        code=code("timeline"),
    script:
        "../../scripts/timeline.py"
