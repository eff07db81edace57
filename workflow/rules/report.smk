rule figures:
    """Every figure of one scenario, as SVG and PDF."""
    input:
        findings=scenario_tables,
    output:
        report(
            directory(f"{SCENARIO}/figures"),
            patterns=["{figure}.svg"],
            category="{study}",
            subcategory="{scenario}",
            labels={"figure": "{figure}"},
        ),
    log:
        "logs/{study}/{scenario}/figures.log",
    group:
        "conclusions"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        scenario=part("figures"),
        code=code("figures"),
    script:
        "../../scripts/figures.py"


rule comparison:
    """A study's scenarios side by side."""
    input:
        findings=study_tables,
    output:
        report(
            f"{STUDY}/comparison.csv",
            category="{study}",
            subcategory="all scenarios",
            labels={"file": "comparison"},
        ),
    log:
        "logs/{study}/comparison.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        steps=steps_by_scenario,
        code=code("comparison"),
    script:
        "../../scripts/comparison.py"


rule reproduction:
    """Published values beside ours, for a study that has claims."""
    input:
        findings=study_tables,
    output:
        f"{STUDY}/reproduction.csv",
    log:
        "logs/{study}/reproduction.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        steps=steps_by_scenario,
        claims=lambda wildcards: study(wildcards).claims,
        code=code("reproduction"),
    script:
        "../../scripts/reproduction.py"


rule report:
    """The page to read, and the record of where its numbers came from."""
    input:
        findings=study_tables,
        figures=study_figures,
        summaries=lambda wildcards: study_summaries(wildcards.study),
    output:
        page=report(
            f"{STUDY}/report.html",
            category="{study}",
            subcategory="all scenarios",
            labels={"file": "report"},
        ),
        summary=f"{STUDY}/report.json",
        figures=directory(f"{STUDY}/figures"),
        provenance=f"{STUDY}/provenance.json",
    log:
        "logs/{study}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        inputs=lambda wildcards: study(wildcards).inputs,
        warnings=lambda wildcards: study(wildcards).warnings,
        effort=PLAN.config["effort"],
        code=code("report"),
        source=source_fingerprint(),
    script:
        "../../scripts/report.py"


rule index:
    """A page that links the reports, and the list of studies that `identiflow archive` packs."""
    input:
        expand(f"{STUDY}/report.json", study=PLAN.studies),
    output:
        page="results/index.html",
        studies="results/studies.json",
    log:
        "logs/index.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        studies={name: frozen.file for name, frozen in PLAN.studies.items()},
        effort=PLAN.config["effort"],
        code=code("index"),
    script:
        "../../scripts/index.py"
