"""What the report says of the structural tests."""

from collections.abc import Iterator

from identiflow.analyses.structural.remedies import SEPARATOR
from identiflow.prose import listed
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

REFERENCES = {
    "Berthomieu et al. 2021": (
        "Berthomieu J, Eder C, Safey El Din M (2021). msolve: a library for solving polynomial "
        "systems. Proceedings of ISSAC 2021: 51–58."
    ),
    "Hong et al. 2020": (
        "Hong H, Ovchinnikov A, Pogudin G, Yap C (2020). Global identifiability of differential "
        "models. Communications on Pure and Applied Mathematics 73(9): 1831–1879."
    ),
    "Sedoglavic 2002": (
        "Sedoglavic A (2002). A probabilistic algorithm to test local algebraic observability in "
        "polynomial time. Journal of Symbolic Computation 33(5): 735–755."
    ),
}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """Yield the sentences that this step adds to the methods paragraph."""
    summary = findings.summaries["structural"]
    known = scenario.analyses.structural.known_initial
    initial = "the declared initial values" if summary["initial"] == "declared" else "unknown initial values"
    if known and summary["initial"] != "declared":
        initial += f" (but for {listed(known)})"
    yield (
        f"Local structural identifiability from {listed(summary['observed'], 8)}, with {initial}, "
        "was tested by the rank of the outputs' Taylor coefficients at a random point (Sedoglavic 2002)."
    )
    if summary["global_test"]:
        yield (
            "Global identifiability was tested with Gröbner bases modulo two primes (Hong et al. 2020), "
            "computed by msolve (Berthomieu et al. 2021)."
        )


def verdict_groups(findings: Findings) -> list[list[Row]]:
    """Group the quantities by verdict and reason. The page gives non-identifiable ones a common reason."""
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in findings.rows("structural"):
        reason = "" if row["local"] == "nonidentifiable" else row["reason"]
        groups.setdefault((row["local"], row["global"], reason), []).append(row)
    return list(groups.values())


def site_groups(findings: Findings) -> list[tuple[list[str], dict[str, str]]]:
    """Return the parameters that the same sites inform alike, with those sites listed for each way.

    A parameter that each site has for itself goes by its name without the site.
    """
    by_parameter: dict[str, dict[str, list[str]]] = {}
    for row in findings.rows("site_information"):
        site, name = str(row["site"]), row["parameter"]
        name = name.replace(f"[{site}]", "").replace(f",{site}]", "]")
        by_parameter.setdefault(name, {}).setdefault(row["informs"], []).append(site)
    count = len({row["site"] for row in findings.rows("site_information")})
    groups: dict[str, tuple[list[str], dict[str, str]]] = {}
    for name, ways in by_parameter.items():
        words = {
            way: "every site" if len(sites) == count else listed(sites, 8) for way, sites in ways.items()
        }
        groups.setdefault(repr(sorted(ways.items())), ([], words))[0].append(name)
    return list(groups.values())


def remedies(findings: Findings) -> list[Row]:
    """Return the rows of remedies.csv, with the cells that hold several names as lists."""
    rows = findings.rows("remedies")
    for row in rows:
        for key in ("quantities", "resolves"):
            row[key] = row[key].split(SEPARATOR) if isinstance(row[key], str) and row[key] else []
    return rows
