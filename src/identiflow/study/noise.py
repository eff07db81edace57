"""Resolves the names in a noise level that is written as an expression."""

from dataclasses import replace

import sympy

from identiflow.model.expressions import parse_expression
from identiflow.problem.noise.family import NoiseFamily
from identiflow.problem.noise.levels import MEAN
from identiflow.study.scenario import Scenario


def resolved_noise(scenario: Scenario, series: str, noise: NoiseFamily) -> NoiseFamily:
    """Give the noise with each expression in terms of this series' mean and the estimated parameters."""
    scope = {
        name: sympy.Symbol(name) if name in scenario.estimate else sympy.Float(parameter.value)
        for name, parameter in scenario.model.parameters.items()
    } | {series: MEAN}
    return noise.with_levels(
        {k: replace(v, expression=parse_expression(v.text, scope)) for k, v in noise.formulas.items()}
    )
