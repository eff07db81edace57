"""`identiflow evaluate`: the likelihood and the predictions at given parameters, as JSON."""

import argparse
import json
import math
import sys
from pathlib import Path

from identiflow.analyses.evaluation import beside_the_data, chosen_scenario, point_at
from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.analyses.preflight import check_study
from identiflow.cli.source_options import pairs
from identiflow.errors import InputError, suggest
from identiflow.model.document import at
from identiflow.model.expressions import parse_number
from identiflow.model.names import by_element
from identiflow.study.problem import problem_of
from identiflow.study.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of the command."""
    parser.add_argument("study", type=Path, metavar="STUDY", help="a study file")
    parser.add_argument("--scenario", metavar="S", help="needed if the study has several")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter, estimated or known; the others take their `value`",
    )


def execute(options: argparse.Namespace) -> int:
    """Print the objective and the predictions, and return the exit status."""
    checked = check_study(options.study)
    scenario = chosen_scenario(checked.study, options.scenario)
    values = _values(options.set, scenario)
    # Simulated data stay those of the study, whatever is set here.
    observations = with_simulated(scenario, checked.observations[scenario.name])
    problem = problem_of(scenario.with_values(values), observations)
    point = point_at(problem, {}, "Give it with --set NAME=VALUE.")
    table = beside_the_data(problem, point)
    objective = float(problem.objective(point, table["predicted"].to_numpy()))
    warnings = checked.warnings
    if not math.isfinite(objective):
        warnings.append("The data are impossible at these parameters, so the objective is null.")
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    record = {"objective": objective if math.isfinite(objective) else None}
    print(json.dumps({**record, "predicted": table.to_dict("records")}, indent=1))
    return 0


def _values(entries: list[str], scenario: Scenario) -> dict[str, float]:
    given = pairs(entries, "--set")
    with at({}, "--set"):
        values = by_element(
            {name: parse_number(texts[-1]) for name, texts in given.items()}, scenario.parameters
        )
        for name in values:
            if name not in scenario.parameters:
                raise InputError(f"there is no parameter '{name}'", hint=suggest(name, scenario.parameters))
            if scenario.parameters[name].date:
                raise InputError(f"'{name}' is a date", hint="Change it in the study.")
    return values
