"""The priors of a problem on its derived values and noise levels, and all of them as terms of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy

from identiflow.engine.graph import Value, translate
from identiflow.model.names import stem
from identiflow.model.priors import Prior
from identiflow.problem.cut_prior import UNIFORM, CutPrior
from identiflow.problem.noise.formulas import Cost
from identiflow.problem.objective import ExtraTerm, Objective
from identiflow.problem.problem import Problem


def derived_priors(problem: Problem) -> dict[str, CutPrior]:
    """Give the priors on computed quantities, by name.

    One that is a known constant has nothing to add, and one that is the same at several sites counts once.
    """
    written, priors, seen = problem.model.derived_priors, {}, set()
    for name in problem.computed_names:
        site = problem.site_of(name)
        key = site.quantities[name]
        meaning = site.meaning(key, problem.model)
        if stem(key) in written and meaning not in seen and not problem.is_constant(name):
            priors[name] = CutPrior.of(written[stem(key)])
            seen.add(meaning)
    return priors


def level_priors(objective: Objective) -> dict[str, CutPrior]:
    """Give a weak prior to each unknown noise level, in their order and under names such as `cases.sd`."""
    priors = {}
    for level in objective.unknown:
        if level.key == "autocorrelation":
            prior = CutPrior.of(UNIFORM, -0.999, 0.999)
        else:
            size = objective.search(level).size  # the sd of an error as large as the data
            low, high = (0.1, 1e4) if level.key == "dispersion" else (1e-3 * size, 10 * size)
            prior = CutPrior.of(Prior(kind="lognormal", interval=(low, high)), 1e-4 * low, 1e4 * high)
        priors[f"{level.series[0]}.{level.key}"] = prior
    return priors


@dataclass(frozen=True)
class _CostOfExpression:
    prior: CutPrior
    expression: sympy.Expr
    symbols: tuple[sympy.Symbol, ...]

    def __call__(self, *values: Value) -> Cost:
        bindings: Mapping[sympy.Expr, Value] = dict(zip(self.symbols, values, strict=True))
        return self.prior.cost(translate([self.expression], bindings)[0])


def prior_terms(problem: Problem) -> tuple[ExtraTerm, ...]:
    """Give the written priors as terms of the objective, for fits and profiles that include them."""
    terms = [
        ExtraTerm((name,), CutPrior.of_parameter(parameter).cost)
        for name, parameter in problem.space.parameters.items()
        if parameter.prior and parameter.prior.kind != "uniform"
    ]
    for name, prior in derived_priors(problem).items():
        site = problem.site_of(name)
        model, local = site.view(problem.model, problem.names)
        columns = dict(zip(local, problem.names, strict=True))
        expression = model.derived[site.quantities[name]]
        known = {s: model.parameters[s.name].value for s in expression.free_symbols if s.name not in columns}
        symbols = tuple(sorted(expression.free_symbols - known.keys(), key=str))
        cost = _CostOfExpression(prior, expression.subs(known), symbols)
        terms.append(ExtraTerm(tuple(columns[symbol.name] for symbol in symbols), cost))
    return tuple(terms)
