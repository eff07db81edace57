"""Cost of one solve with its gradient at 5 and at 50 sites, each with parameters of its own."""

import argparse

from benchmarks.page import markdown_table, publish, seconds_text
from benchmarks.problems import simulated_problem
from benchmarks.timing import timed
from identiflow.model.build import bundled_models
from identiflow.model.document import read_document
from identiflow.study.scenario import build_scenario

COUNTS, REPEATS = (5, 50), 200


def measure(count: int) -> list[str]:
    """A row of the table: SEIR with weekly cases, and with transmission, reporting and seed by site."""
    model = read_document(bundled_models()["seir"])
    for name in ("beta", "rho", "I0"):
        model["parameters"][name]["by"] = "site"
    document = {
        "model": model,
        "sites": {f"site{number}": {"parameters": {"N": 500_000 + number}} for number in range(count)},
        "data": {"cases": {"simulate": {"from": 7, "to": 147, "step": 7}, "noise": "poisson"}},
    }
    problem = simulated_problem(build_scenario("main", document))
    point = problem.nominal
    seconds = min(timed(problem.solver.sensitivities, point, point)[1] for _ in range(REPEATS))
    return [str(count), str(len(point)), seconds_text(seconds), seconds_text(seconds / count)]


def main() -> None:
    """Measure both sizes, and write the table into the page."""
    argparse.ArgumentParser(description=__doc__).parse_args()
    header = ["Sites", "Estimated parameters", "One solve with its gradient", "For each site"]
    publish("sites", markdown_table(header, map(measure, COUNTS)))


if __name__ == "__main__":
    main()
