from identiflow.workflow import hooks, workspace
from identiflow.workflow.fingerprints import code_fingerprint as code, source_fingerprint
from identiflow.workflow.layout import FILES, PROJECT, STATE

# The studies, checked and frozen. No job reads the user's own files.
PLAN = hooks.on_load(config, workflow)

ENVIRONMENT = str(PROJECT / "environment.yml")
ENGINE = str(STATE / "engine-compiled")
RECORDS = str(workspace.RECORDS_BEGAN)

STUDY = "results/{study}"
SCENARIO = "results/{study}/{scenario}"
CHUNK = "{chunk}-of-{chunks}"
OBSERVATIONS = f"{SCENARIO}/observations.json"
STARTS = f"{SCENARIO}/starts.csv"
# Drafts, which a later rule completes with what another step has found.
MULTISTART = f"{SCENARIO}/drafts/starts.csv"
REMEDIES = f"{SCENARIO}/drafts/remedies.csv"


wildcard_constraints:
    study=r"[^/.][^/]*",
    scenario=r"\w[\w.+-]*",
    chunk=r"\d+",
    chunks=r"\d+",


def study(wildcards):
    return PLAN.studies[wildcards.study]


def scenario(wildcards):
    return study(wildcards).scenarios[wildcards.scenario]


def part(name):
    """A hash of all in the scenario that this step may depend on, so that it runs again when that changes."""
    return lambda wildcards: scenario(wildcards).fingerprints[name]


def outputs(*names, but=None):
    return [f"{SCENARIO}/{file}" for name in names for file in FILES[name] if file != but]


def chunk_file(step):
    """Sobol outputs are arrays, which the gathering job maps into memory."""
    ending = "npy" if step == "sensitivity" else "pickle"
    return f"{SCENARIO}/chunks/{step}-{CHUNK}.{ending}"


def chunks(step):
    """No files if the work fits into one job: then the gathering job does it."""

    def files(wildcards):
        count = scenario(wildcards).chunks[step]
        numbers = range(1, count + 1) if count > 1 else []
        return expand(chunk_file(step), chunk=numbers, chunks=count, **dict(wildcards.items()))

    return files


def engine_if_simulating(wildcards):
    return ENGINE if scenario(wildcards).simulates else []


def if_run(step, file):
    """An input that a rule has only in the scenarios that run this step."""
    return lambda wildcards: file.format(**wildcards) if step in scenario(wildcards).steps else []


def fit_with_structure(wildcards):
    """What a verdict takes from the fit, the profiles and, if it is run, the structural step."""
    files = [file.format(**wildcards) for file in (OBSERVATIONS, *outputs("fit", "profile"))]
    structure = [f"{SCENARIO}/structural.csv".format(**wildcards)]
    return files + structure * ("structural" in scenario(wildcards).steps)


def scenario_tables(wildcards):
    return study(wildcards).tables(wildcards.scenario)


def analysis_tables(wildcards):
    return scenario_tables(wildcards)[: -len(FILES["verdicts"])]


def study_tables(wildcards):
    return study(wildcards).tables()


def study_figures(wildcards):
    return study(wildcards).figures


def study_summaries(name):
    files = ["comparison.csv", *(["reproduction.csv"] if PLAN.studies[name].claims else [])]
    return [f"results/{name}/{file}" for file in files]


def steps_by_scenario(wildcards):
    return {name: each.steps for name, each in study(wildcards).scenarios.items()}


def everything():
    """Not only the reports, so that a table that was deleted is made again."""
    files = ["results/index.html", "results/studies.json"]
    for name, frozen in PLAN.studies.items():
        files += [f"results/{name}/{file}" for file in ("report.html", "provenance.json")]
        files += study_summaries(name) + frozen.downloads + frozen.figures + frozen.tables()
    return files


def doubling(amount):
    """A resource that a cluster job gets twice as much of on each retry."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)
