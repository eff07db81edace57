"""`identiflow check`: what a run would do, or the first mistake that would stop it."""

import argparse
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import get_args

from identiflow.analyses.preflight import check_study
from identiflow.model.names import stem
from identiflow.problem.observations import Observations
from identiflow.prose import counted, listed
from identiflow.study.priors import describe_priors
from identiflow.study.scenario import Scenario
from identiflow.study.settings import Effort

_MOST_ELEMENTS = 4  # of one name that are shown one by one


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of the command."""
    parser.add_argument("studies", nargs="+", type=Path, metavar="STUDY", help="a study file")
    parser.add_argument("--effort", choices=get_args(Effort), default="standard")


def execute(options: argparse.Namespace) -> int:
    """Describe each study, and return the exit status."""
    for path in options.studies:
        checked = check_study(path, options.effort)
        print(checked.study.title)
        seen: set[object] = set()
        for name, scenario in checked.study.scenarios.items():
            print(f"\nScenario {name}")
            for line in _setup(scenario, checked.r0.get(name)):
                print(f"  {line}")
            for line in _readings(scenario, checked.observations[name], seen):
                print(f"  {line}")
        print()
        for warning in checked.warnings:
            print(f"warning: {warning}")
        print(f"{path} is ready to run.")
    return 0


def _setup(scenario: Scenario, r0: str | None) -> Iterator[str]:
    model, estimated = scenario.model, set(scenario.estimate)
    known = {
        name: f"{name} = {each.date or format(each.value, '.10g')}"
        for name, each in scenario.parameters.items()
        if name not in estimated and stem(name) in model.written.parameters
    }
    counts = {
        step: "".join(f" ({getattr(each, key):,} {key})" for key in each.BY_EFFORT)
        for step, each in scenario.analyses
    }
    size = counted(len(model.states), "state")
    yield f"model      {model.title or 'untitled'}: {size}, in {model.time_unit}s"
    for name, stratum in model.written.strata.items():
        yield f"stratum    {name}: {listed(stratum.labels, most=20)}"
    if any(scenario.sites):
        yield f"sites      {listed(scenario.sites, most=20)}"
    yield f"estimated  {_grouped({name: name for name in scenario.estimate}) or 'initial states only'}"
    if known:
        yield f"known      {_grouped(known)}"
    yield from (f"prior      {line}" for line in describe_priors(scenario))
    if r0:
        yield f"R0         {r0}"
    yield f"steps      {', '.join(step + counts[step] for step in scenario.steps)}"


def _grouped(entries: Mapping[str, str]) -> str:
    """The texts of some names, with a count in place of the many elements of one."""
    families: dict[str, list[str]] = {}
    for name, text in entries.items():
        families.setdefault(stem(name), []).append(text)
    return ", ".join(
        ", ".join(texts) if len(texts) <= _MOST_ELEMENTS else f"{name} ({len(texts):,} values)"
        for name, texts in families.items()
    )


def _readings(scenario: Scenario, observations: Observations, seen: set[object]) -> Iterator[str]:
    """`seen` holds the accounts of files already given, which later scenarios do not repeat."""
    for series in observations.series:
        values = counted(len(series.times), "simulated value" if series.simulated else "value")
        start = observations.timing(scenario.series[series.observable].site).start
        span = f"t = {series.times[0]:g} to {series.times[-1]:g} (start {start:g})"
        noise = scenario.data[series.observable].noise.kind
        yield f"data       {series.observable}: {values}, {span}, {noise} noise"
        # The strata and sites of one observable mostly share a file, and what is said of it.
        fresh = [note for note in series.notes if (stem(series.observable), note) not in seen]
        if series.notes not in seen:
            yield from (f"             {note}" for note in fresh)
        seen |= {
            series.notes,
            *((stem(series.observable), note) for note in fresh if "[" in series.observable),
        }
    for site, timing in observations.timings.items():
        where = f" at {site}" if site else ""
        for name, time in timing.dates.items():
            yield f"date       {scenario.sites[site].dates[name]} is t = {time:g}{where}"
        for name, curve in timing.inputs.items():
            span = f"t = {curve.times[0]:g} to {curve.times[-1]:g}"
            values = f"{curve.values.min():.4g} to {curve.values.max():.4g}"
            yield f"input      {name}{where}: {values}, {span}, {curve.between}"
        if timing.notes not in seen:
            yield from (f"             {note}" for note in timing.notes)
            seen.add(timing.notes)
