"""Slips in a model that is well formed, which show once its numbers are put in."""

from collections.abc import Iterator

import sympy

from identiflow.errors import InputError
from identiflow.model.build import bundled_models
from identiflow.model.document import at, locate
from identiflow.model.model import Model
from identiflow.study.scenario import Scenario

POPULATION = "N"  # its name in the bundled models, and in most others


def check_constants(scenario: Scenario) -> None:
    """Refuses a known 0 that an equation divides by."""
    model = scenario.model
    for name, parameter in model.parameters.items():
        if parameter.value == 0 and name not in scenario.estimate:
            for state, rate in model.equations.items():
                if rate.xreplace({sympy.Symbol(name): sympy.S.Zero}).has(sympy.zoo, sympy.nan):
                    with at(scenario.document["model"], "parameters", name):
                        raise InputError(f"is 0, so the equation of {state} has no value", hint="Change it.")


def model_warnings(scenario: Scenario) -> Iterator[str]:
    model = scenario.model
    expressions = [*model.equations.values(), *model.initial.values()]
    expressions += [part for each in model.observables.values() for part in (each.expression, each.initial)]
    used = {str(symbol) for expression in expressions for symbol in expression.free_symbols}
    if idle := [name for name in scenario.estimate if name not in used]:
        yield f"Estimated, but in no equation, initial value or observable: {', '.join(idle)}."
    if scenario.analyses.structural.initial == "declared" and not any(model.initial.values()):
        yield "Every state starts at 0. Give the others their values under `initial`."
    elif scenario.analyses.structural.initial == "declared" and _stays_free_of_disease(model):
        yield f"Nobody is ever infected. Give {' or '.join(model.infected)} a value under `initial`."
    if _has_placeholder_population(scenario):
        size = model.parameters[POPULATION].value
        yield f"{POPULATION} = {size:g} is the bundled model's own. Give your population under `parameters`."
    for state, start in model.initial.items():
        for values in _extremes(scenario, sorted(map(str, start.free_symbols))):
            number = start.xreplace({sympy.Symbol(name): sympy.Float(v) for name, v in values.items()})
            if number.is_negative:
                where = ", ".join(f"{name} = {value:g}" for name, value in values.items())
                yield f"{state} starts below 0" + (
                    f" at {where}: check these values and ranges." if where else "."
                )
                break


def _stays_free_of_disease(model: Model) -> bool:
    nobody = {sympy.Symbol(state): sympy.S.Zero for state in model.infected}
    return bool(nobody) and all(
        model.initial[state] == 0 and model.equations[state].xreplace(nobody) == 0 for state in model.infected
    )


def _has_placeholder_population(scenario: Scenario) -> bool:
    if scenario.is_simulated or POPULATION not in scenario.model.parameters.keys() - {*scenario.estimate}:
        return False
    place = locate(scenario.document["model"], ["parameters", POPULATION, "value"])
    return place is not None and place.file in bundled_models().values()


def _extremes(scenario: Scenario, names: list[str]) -> Iterator[dict[str, float]]:
    """These parameters with every estimated one at the low end of its range, then at the high end."""
    parameters = scenario.model.parameters
    for end in (0, 1):
        values = {
            name: ends[end]
            if name in scenario.estimate and (ends := parameters[name].range)
            else parameters[name].value
            for name in names
        }
        yield {name: value for name, value in values.items() if value is not None}
