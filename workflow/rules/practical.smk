rule fisher:
    """Standard errors and sloppy directions at the best fit."""
    input:
        observations=OBSERVATIONS,
        starts=STARTS,
    output:
        outputs("fisher"),
    log:
        "logs/{study}/{scenario}/fisher.log",
    group:
        "conclusions"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(10),
    params:
        scenario=part("fisher"),
        code=code("fisher"),
    script:
        "../../scripts/fisher.py"


rule monte_carlo_chunk:
    """Simulate and refit a share of the replicates."""
    input:
        observations=OBSERVATIONS,
        starts=if_run("fit", STARTS),
        engine=ENGINE,
    output:
        temp(chunk_file("monte_carlo")),
    log:
        "logs/{study}/{scenario}/monte_carlo-{chunk}-of-{chunks}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(30),
    params:
        scenario=part("monte_carlo"),
        code=code("monte_carlo_chunk"),
    script:
        "../../scripts/monte_carlo_chunk.py"


rule monte_carlo:
    """Average relative errors by noise level."""
    input:
        observations=OBSERVATIONS,
        starts=if_run("fit", STARTS),
        engine=ENGINE,
        chunks=chunks("monte_carlo"),
    output:
        outputs("monte_carlo"),
    log:
        "logs/{study}/{scenario}/monte_carlo.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(30),
    params:
        scenario=part("monte_carlo"),
        code=code("monte_carlo"),
    script:
        "../../scripts/monte_carlo.py"


rule profile_chunk:
    """Profile a share of the quantities."""
    input:
        observations=OBSERVATIONS,
        starts=MULTISTART,
    output:
        temp(chunk_file("profile")),
    log:
        "logs/{study}/{scenario}/profile-{chunk}-of-{chunks}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(30),
    params:
        scenario=part("profile"),
        code=code("profile_chunk"),
    script:
        "../../scripts/profile_chunk.py"


rule profile:
    """Profile likelihoods and their intervals."""
    input:
        observations=OBSERVATIONS,
        starts=MULTISTART,
        chunks=chunks("profile"),
    output:
        outputs("profile"),
    log:
        "logs/{study}/{scenario}/profile.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(30),
    params:
        scenario=part("profile"),
        code=code("profile"),
    script:
        "../../scripts/profile.py"


rule calibration:
    """How often the profile intervals hold the truth, and the limits that would do so as often as claimed."""
    input:
        observations=OBSERVATIONS,
        findings=outputs("fit", "profile", "monte_carlo"),
    output:
        outputs("calibration"),
    log:
        "logs/{study}/{scenario}/calibration.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(60),
    params:
        scenario=part("calibration"),
        code=code("calibration"),
    script:
        "../../scripts/calibration.py"
