"""Resolves the names in a noise level that is written as an expression."""

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy

from identiflow.errors import InputError
from identiflow.model.names import stem
from identiflow.model.strata import axis_names
from identiflow.model.trees import names_used
from identiflow.problem.noise.family import NoiseFamily
from identiflow.problem.noise.levels import MEAN

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario


def resolved_noise(scenario: "Scenario", series: str, noise: NoiseFamily) -> NoiseFamily:
    """Give the noise with each expression in terms of this series' mean and the estimated parameters."""
    return noise.with_levels(
        {k: replace(v, expression=_level(scenario, series, v.text)) for k, v in noise.formulas.items()}
    )


def _level(scenario: "Scenario", series: str, text: str) -> sympy.Expr:
    """The element for the series' own stratum, with the names and the known values of its site."""
    _, site, labels = scenario.series[series]
    levels = scenario.vocabulary.constant(text, {stem(series): MEAN})
    if extra := [axis for axis in levels.axes if axis.met or axis.name not in labels]:
        raise InputError(f"the level differs by {axis_names(extra)}, but {stem(series)} does not")
    level = levels.at({axis: labels[axis.name] for axis in levels.axes})
    meanings = {}
    for key in names_used(level) & scenario.model.parameters.keys():
        name = scenario.sites[site].names.get(key, key)
        if scenario.parameters[name].date:
            raise InputError(f"'{key}' is a date, which cannot set a noise level")
        known = name not in scenario.estimate
        meanings[sympy.Symbol(key)] = (
            sympy.Float(scenario.parameters[name].value) if known else sympy.Symbol(name)
        )
    return level.xreplace(meanings)
