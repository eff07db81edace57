"""`identiflow check`: finds every mistake that can be found without running anything."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

from identiflow.data.cells import counted
from identiflow.data.download import fetch
from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.study.ingest import ingest, remote_files, start_warning
from identiflow.study.load import Study, load_study
from identiflow.study.observations import Observations
from identiflow.study.scenario import Scenario
from identiflow.study.settings import Effort
from identiflow.symbolic.r0 import reproduction_number

_LONGEST_FORMULA = 200


@dataclass(frozen=True)
class Checked:
    study: Study
    observations: dict[str, Observations]  # by scenario
    r0: dict[str, str]  # the formula, for each scenario that has a short one

    @property
    def warnings(self) -> list[str]:
        found = [
            f"{series.observable}: {warning}"
            for observations in self.observations.values()
            for series in observations.series
            for warning in series.warnings
        ]
        found += filter(None, map(_idle_warning, self.study.scenarios.values()))
        return list(
            dict.fromkeys(filter(None, [*found, start_warning(self.study.scenarios, self.observations)]))
        )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("studies", nargs="+", type=Path, metavar="STUDY", help="a study file")
    parser.add_argument("--effort", choices=get_args(Effort), default="standard")


def execute(options: argparse.Namespace) -> int:
    for path in options.studies:
        checked = check_study(path, options.effort)
        print(checked.study.title)
        seen: set[object] = set()
        for name, scenario in checked.study.scenarios.items():
            print(f"\nScenario {name}")
            for line in _describe(scenario, checked.observations[name], checked.r0.get(name), seen):
                print(f"  {line}")
        print()
        for warning in checked.warnings:
            print(f"warning: {warning}")
        print(f"{path} is ready to run.")
    return 0


def check_study(path: Path, effort: Effort = "standard") -> Checked:
    study = load_study(path, effort)
    observations, formulas = {}, {}
    for name, scenario in study.scenarios.items():
        try:
            with at(scenario.document, "data"):
                downloads = {remote: fetch(remote) for remote in remote_files(scenario)}
            observations[name] = ingest(scenario, downloads)
            with at(scenario.document["model"], "infected"):
                r0 = reproduction_number(scenario.model)
        except InputError as error:
            if len(study.scenarios) > 1:
                error.problem += f" (in scenario '{name}')"
            raise
        if r0 and r0.formula is not None and len(formula := str(r0.formula)) <= _LONGEST_FORMULA:
            formulas[name] = formula
    return Checked(study, observations, formulas)


def _idle_warning(scenario: Scenario) -> str | None:
    model = scenario.model
    expressions = [*model.equations.values(), *model.initial.values()]
    expressions += [part for each in model.observables.values() for part in (each.expression, each.initial)]
    used = {str(symbol) for expression in expressions for symbol in expression.free_symbols}
    if idle := [name for name in scenario.estimate if name not in used]:
        return f"Estimated, but in no equation, initial value or observable: {', '.join(idle)}."
    return None


def _describe(
    scenario: Scenario, observations: Observations, r0: str | None, seen: set[object]
) -> Iterator[str]:
    """`seen` holds the accounts of files already given, which later scenarios do not repeat."""
    model, settings = scenario.model, scenario.analyses
    known = [
        f"{name} = {p.value:.10g}" for name, p in model.parameters.items() if name not in scenario.estimate
    ]
    counts = {
        "fit": f" ({settings.fit.starts:,} starts)",
        "sensitivity": f" ({settings.sensitivity.samples:,} samples)",
        "monte_carlo": f" ({settings.monte_carlo.replicates:,} replicates)",
    }
    size = counted(len(model.states), "state")
    yield f"model      {model.title or 'untitled'}: {size}, in {model.time_unit}s"
    yield f"estimated  {', '.join(scenario.estimate) or 'initial states only'}"
    if known:
        yield f"known      {', '.join(known)}"
    if r0:
        yield f"R0         {r0}"
    yield f"steps      {', '.join(step + counts.get(step, '') for step in scenario.steps)}"
    for series in observations.series:
        values = counted(len(series.times), "simulated value" if series.simulated else "value")
        span = f"t = {series.times[0]:g} to {series.times[-1]:g} (start {observations.start:g})"
        noise = scenario.data[series.observable].noise.kind
        yield f"data       {series.observable}: {values}, {span}, {noise} noise"
        if series.notes not in seen:
            yield from (f"             {note}" for note in series.notes)
            seen.add(series.notes)
