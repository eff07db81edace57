"""One scenario, checked against its model."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy

from identiflow.errors import InputError, suggest
from identiflow.model.build import build_model
from identiflow.model.document import Section, at
from identiflow.model.expressions import TIME, parse_expression
from identiflow.model.model import Model
from identiflow.model.validation import validate
from identiflow.study.noise import Noise
from identiflow.study.schema import DataSpec, Intervention, ScenarioSpec
from identiflow.study.settings import STEPS, Analyses, Step

MAX_ESTIMATED = 200

_NEEDS: dict[Step, set[Step]] = {
    "fisher": {"fit"},
    "profile": {"fit"},
    "design": {"fit"},
    "predictions": {"fit", "profile"},
}


@dataclass(frozen=True)
class Scenario:
    name: str
    title: str
    description: str
    seed: int
    model: Model  # with the study's overrides applied, and ranges only where they are searched
    estimate: tuple[str, ...]
    start: float | str | None
    data: Mapping[str, DataSpec]
    steps: tuple[Step, ...]  # with those that they need
    analyses: Analyses
    interventions: Mapping[str, Intervention]
    document: Mapping[str, Any]  # the merged keys, with their places for `at`

    @property
    def quantities(self) -> tuple[str, ...]:
        return (*self.estimate, *self.model.computed_quantities)

    @property
    def is_simulated(self) -> bool:
        return all(series.simulate for series in self.data.values())

    @property
    def resolved(self) -> dict[str, Any]:
        """The scenario as plain JSON values; `build_scenario` takes it back, whole or in part."""
        return json.loads(json.dumps(self.document))

    def drawn_noise(self, observable: str) -> Noise | None:
        """The noise that Monte Carlo is asked to draw for a series; None for the fitted one."""
        noise = self.analyses.monte_carlo.noise
        return noise.get(observable) if isinstance(noise, dict) else noise


def build_scenario(name: str, document: Mapping[str, Any]) -> Scenario:
    """From a merged document whose `model` is written inline, with any overrides applied to it."""
    model = build_model(document["model"])
    spec = validate(ScenarioSpec, _without_model(document))
    ranged = tuple(key for key, parameter in model.parameters.items() if parameter.range)
    estimate = ranged if spec.estimate is None else spec.estimate
    # R0 can take another form at a known value, such as no waning, than over a range.
    known = {key: model.parameters[key].model_copy(update={"range": None}) for key in {*ranged} - {*estimate}}
    scenario = Scenario(
        name=name,
        title=spec.title,
        description=spec.description,
        seed=spec.seed,
        model=replace(model, parameters={**model.parameters, **known}),
        estimate=estimate,
        start=spec.start,
        data=spec.data,
        steps=_steps_with_their_needs(spec),
        analyses=spec.analyses,
        interventions=spec.interventions,
        document=document,
    )
    for check in (_check_names, _check_parameters, _check_data, _check_monte_carlo):
        check(scenario)
    for intervention in scenario.interventions:
        intervention_settings(scenario, intervention)
    return scenario


def intervention_settings(scenario: Scenario, name: str) -> dict[str, sympy.Expr]:
    """The new value of each parameter that an intervention sets, for `Model.switched`."""
    parameters = scenario.model.parameters
    scope = {key: sympy.Symbol(key) for key in (*parameters, TIME.name)}
    dynamics = [
        *scenario.model.equations.values(),
        *(o.expression for o in scenario.model.observables.values()),
    ]
    settings = {}
    for parameter, text in scenario.interventions[name].set.items():
        with at(scenario.document, "interventions", name, "set", parameter):
            if parameter not in parameters:
                raise InputError(f"'{parameter}' is not a parameter", hint=suggest(parameter, parameters))
            if not any(expression.has(scope[parameter]) for expression in dynamics):
                raise InputError(f"'{parameter}' is in no equation or observable, so setting it does nothing")
            settings[parameter] = parse_expression(text, scope)
    return settings


def _without_model(document: Mapping[str, Any]) -> Section:
    rest = Section(document)
    rest["model"] = "validated by itself"
    return rest


def _steps_with_their_needs(spec: ScenarioSpec) -> tuple[Step, ...]:
    wanted = set(STEPS if spec.steps is None else spec.steps)
    wanted.update(*[_NEEDS.get(step, set()) for step in wanted])
    if "monte_carlo" in wanted:
        settings = spec.analyses.monte_carlo
        for observable, series in spec.data.items():
            asked = settings.noise.get(observable) if isinstance(settings.noise, dict) else settings.noise
            noise = asked or series.noise
            if (
                not series.simulate
                or noise.kind == "residuals"
                or (noise.level_is_unknown and not settings.levels)
            ):
                wanted.add("fit")
    return tuple(step for step in STEPS if step in wanted)


def _check_names(scenario: Scenario) -> None:
    analyses, model = scenario.analyses, scenario.model
    start, noise = analyses.monte_carlo.start, analyses.monte_carlo.noise
    lists: list[tuple[tuple[str, ...], Any, Any, str]] = [
        (("estimate",), scenario.estimate, model.parameters, "a parameter"),
        (("data",), scenario.data, model.observables, "an observable of the model"),
        (
            ("analyses", "profile", "quantities"),
            analyses.profile.quantities,
            scenario.quantities,
            "estimated or derived",
        ),
        (
            ("analyses", "design", "targets"),
            analyses.design.targets,
            scenario.quantities,
            "estimated or derived",
        ),
        (
            ("analyses", "structural", "known_initial"),
            analyses.structural.known_initial,
            model.states,
            "a state",
        ),
        (
            ("analyses", "monte_carlo", "start"),
            isinstance(start, dict) and start,
            model.parameters,
            "a parameter",
        ),
        (
            ("analyses", "monte_carlo", "noise"),
            isinstance(noise, dict) and noise,
            scenario.data,
            "an observed series",
        ),
    ]
    for keys, names, known, role in lists:
        for name in names or ():
            with at(scenario.document, *keys, *([name] if isinstance(names, dict) else [])):
                if name not in known:
                    raise InputError(f"'{name}' is not {role}", hint=suggest(name, known))
                if list(names).count(name) > 1:
                    raise InputError(f"'{name}' is listed twice")


def _check_parameters(scenario: Scenario) -> None:
    with at(scenario.document, "estimate"):
        if not scenario.estimate and scenario.analyses.structural.initial == "declared":
            raise InputError("there is nothing to estimate", hint="Give at least one parameter a range.")
        if len(scenario.estimate) > MAX_ESTIMATED:
            raise InputError(f"more than {MAX_ESTIMATED} parameters to estimate")
    numerical = scenario.steps != ("structural",)
    simulates = numerical and any(series.simulate for series in scenario.data.values())
    if numerical and not scenario.estimate:
        with at(scenario.document, "estimate"):
            raise InputError("there is nothing to estimate", hint="Give at least one parameter a range.")
    for name, parameter in scenario.model.parameters.items():
        with at(scenario.document["model"], "parameters", name):
            if name not in scenario.estimate:
                if parameter.value is None:
                    raise InputError(
                        "is not estimated, and has no value",
                        hint=f"Add `{name}: <number>` under `parameters` in the study, or estimate it.",
                    )
            elif numerical and parameter.range is None:
                raise InputError("is to be estimated, but has no range", hint="Write {range: [low, high]}.")
            elif simulates and parameter.value is None:
                raise InputError("has no value to simulate the data at", hint="Add `value`.")
            elif simulates and parameter.value_is_out_of_range:
                raise InputError(
                    "its value lies outside its range, so no fit could recover it",
                    hint="Change `value`, or widen `range`.",
                )


def _check_data(scenario: Scenario) -> None:
    if scenario.steps == ("structural",):
        return
    for observable, series in scenario.data.items():
        if series.file is None and series.simulate is None:
            with at(scenario.document, "data", observable):
                raise InputError(
                    "has no data", hint="Give `file` or `simulate`, or set `steps: [structural]`."
                )


def _check_monte_carlo(scenario: Scenario) -> None:
    if "monte_carlo" not in scenario.steps:
        return
    settings = scenario.analyses.monte_carlo
    noises = [
        (scenario.drawn_noise(name) or series.noise, series.noise) for name, series in scenario.data.items()
    ]
    with at(scenario.document, "analyses", "monte_carlo"):
        if settings.levels and not any(drawn.level_name for drawn, _ in noises):
            raise InputError(
                f"{noises[0][0].kind} noise has no levels", hint="Remove `levels`, or set `noise: relative`."
            )
        if len(set(settings.levels)) < len(settings.levels):
            raise InputError("a level is listed twice")
        for drawn, fitted in noises:
            if drawn.level_name == "dispersion" and 0 in settings.levels:
                raise InputError("a dispersion must be above 0")
            if drawn.level_is_unknown and not settings.levels and drawn.kind != fitted.kind:
                raise InputError(
                    f"drawing {drawn.kind} noise needs its {drawn.level_name}",
                    hint="Give `levels`, such as [0.1].",
                )
        for name, value in settings.start.items() if isinstance(settings.start, dict) else ():
            low, high = scenario.model.parameters[name].range or (value, value)
            if name in scenario.estimate and not low <= value <= high:
                raise InputError(f"the start of '{name}' lies outside its range")
