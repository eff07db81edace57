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
from identiflow.problem.noise.family import NoiseFamily
from identiflow.study.chosen_steps import Analyses, chosen_steps
from identiflow.study.schema import DataSpec, Intervention, ScenarioSpec
from identiflow.study.settings import check_names

MAX_ESTIMATED = 200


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
    steps: tuple[str, ...]  # with those that they need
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

    def drawn_noise(self, observable: str) -> NoiseFamily | None:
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
        steps=(),
        analyses=spec.analyses,
        interventions=spec.interventions,
        document=document,
    )
    scenario = replace(scenario, steps=chosen_steps(scenario, spec.steps))
    check_names(scenario, ("estimate",), estimate, model.parameters, "a parameter")
    check_names(scenario, ("data",), scenario.data, model.observables, "an observable of the model")
    _check_parameters(scenario)
    _check_data(scenario)
    for _, settings in scenario.analyses:
        settings.check(scenario)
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
