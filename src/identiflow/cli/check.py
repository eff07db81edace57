"""`identiflow check`: what a run would do, or the first mistake that would stop it."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

from identiflow.analyses.preflight import check_study
from identiflow.problem.observations import Observations
from identiflow.prose import counted
from identiflow.study.scenario import Scenario
from identiflow.study.settings import Effort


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


def _describe(
    scenario: Scenario, observations: Observations, r0: str | None, seen: set[object]
) -> Iterator[str]:
    """`seen` holds the accounts of files already given, which later scenarios do not repeat."""
    model, settings = scenario.model, scenario.analyses
    known = [
        f"{name} = {p.value:.10g}" for name, p in model.parameters.items() if name not in scenario.estimate
    ]
    counts = {
        step: "".join(f" ({getattr(each, key):,} {key})" for key in each.BY_EFFORT) for step, each in settings
    }
    size = counted(len(model.states), "state")
    yield f"model      {model.title or 'untitled'}: {size}, in {model.time_unit}s"
    yield f"estimated  {', '.join(scenario.estimate) or 'initial states only'}"
    if known:
        yield f"known      {', '.join(known)}"
    if r0:
        yield f"R0         {r0}"
    yield f"steps      {', '.join(step + counts[step] for step in scenario.steps)}"
    for series in observations.series:
        values = counted(len(series.times), "simulated value" if series.simulated else "value")
        span = f"t = {series.times[0]:g} to {series.times[-1]:g} (start {observations.start:g})"
        noise = scenario.data[series.observable].noise.kind
        yield f"data       {series.observable}: {values}, {span}, {noise} noise"
        if series.notes not in seen:
            yield from (f"             {note}" for note in series.notes)
            seen.add(series.notes)
