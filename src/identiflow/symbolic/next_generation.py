"""The next-generation number at any state and time: the number at the start, and Rt over an outbreak."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import sympy
from numpy.typing import ArrayLike

from identiflow.model.conditions import Conditions
from identiflow.model.expressions import TIME
from identiflow.model.model import Model
from identiflow.symbolic.evaluation import Evaluation, Floats
from identiflow.symbolic.linearisation import Gradient
from identiflow.symbolic.r0.invasion import Invasion
from identiflow.symbolic.r0.matrices import Entries, infection_slopes, linearised
from identiflow.symbolic.signs import Domain
from identiflow.symbolic.terms import Substitution

NOTABLE = 0.2  # the share of R0 by which the number at the start may differ without a remark
_ENTRIES_AT_ONCE = 2_000_000  # of the matrices V that are held in memory together


class NextGeneration:
    """The spectral radius of F V⁻¹ with the states, rates and inputs of one moment.

    F and V hold the rates per infected person, and every other factor keeps its present value. So
    β S I / (S + I + R) gives β S / (γ (S + I + R)), with the infected counted in the population. At the
    disease-free equilibrium this is R0. The model must list its infected states.
    """

    def __init__(self, model: Model, site: Conditions | None = None) -> None:
        self._site = site = site or Conditions()
        self._size = len(model.infected)
        self._known = {name: each.value for name, each in model.parameters.items()} | dict(site.constants)
        domain = Domain.at(model, site)
        without_imports = Substitution(domain.zeros | linearised(model, domain).switched_off)
        closed = replace(
            model,
            equations={state: without_imports(model.equations[state]) for state in model.infected},
            new_infections={state: without_imports(flow) for state, flow in model.new_infections.items()},
        )
        per_infected = _PerInfected(map(sympy.Symbol, model.infected), domain)
        self._gains, self._losses = infection_slopes(closed, per_infected)

    def numbers(
        self, parameters: Mapping[str, ArrayLike], states: Mapping[str, ArrayLike], times: ArrayLike
    ) -> Floats:
        """Return the number at each moment; NaN where it is undefined.

        `parameters` holds the estimated ones under the model's own names, and `states` every state. All
        arrays are broadcast against each other and `times`, and the result has their common shape.
        """
        inputs = {name: curve.at(times) for name, curve in self._site.inputs.items()}
        given = {**parameters, **states, **inputs, TIME.name: times}
        shape = np.broadcast_shapes(*map(np.shape, given.values()))
        flat = {name: np.broadcast_to(value, shape).ravel() for name, value in given.items()}
        numbers = np.empty(np.prod(shape, dtype=int))
        batch = max(1, _ENTRIES_AT_ONCE // self._size**2)
        for first in range(0, len(numbers), batch):
            part = slice(first, first + batch)
            numbers[part] = self._radii({name: values[part] for name, values in flat.items()})
        return numbers.reshape(shape)

    def _radii(self, values: Mapping[str, Floats]) -> Floats:
        count = len(values[TIME.name])
        evaluate = Evaluation(lambda s: np.asarray(values.get(s.name, self._known.get(s.name)), dtype=float))

        def matrices(entries: Entries) -> Floats:
            result = np.zeros((count, self._size, self._size))
            for (row, column), entry in entries.items():
                result[:, row, column] = evaluate(entry)
            return result

        gains, losses = matrices(self._gains), matrices(self._losses)
        usable = np.flatnonzero(np.isfinite(gains + losses).all(axis=(1, 2)))
        usable = usable[np.linalg.slogdet(losses[usable])[0] > 0]
        rows = sorted({row for row, _ in self._gains})  # the others add only eigenvalues of 0
        stays = np.linalg.solve(losses[usable], np.eye(self._size)[None, :, rows])
        radii = np.full(count, np.nan)
        radii[usable] = abs(np.linalg.eigvals(gains[usable][:, rows] @ stays)).max(axis=1, initial=0)
        return radii


def contrast(r0: float, at_start: float) -> str | None:
    """Return a sentence that gives both numbers, if they differ by over a fifth or lie on both sides of 1."""
    if not (abs(at_start - r0) > NOTABLE * min(r0, at_start) or (r0 - 1) * (at_start - 1) < 0):
        return None
    digits = next((n for n in range(2, 6) if f"{r0:.{n}f}" != f"{at_start:.{n}f}"), 2)
    return (
        f"R0 = {r0:.{digits}f} is the number at the disease-free equilibrium. "
        f"At the start, with the states and rates of that moment, the number is {at_start:.{digits}f}."
    )


class _PerInfected(Invasion):
    """Linearises only the factor of a product that vanishes with the infected, and keeps the others."""

    def _linearise(self, expression: sympy.Expr) -> tuple[sympy.Expr, Gradient]:
        if not expression.is_Mul:
            return super()._linearise(expression)
        factors = expression.args
        values, gradients = zip(*map(self, factors), strict=True)
        vanishing = [position for position, value in enumerate(values) if value == 0]
        slopes: Gradient = {}
        for position in () if len(vanishing) > 1 else vanishing or range(len(factors)):
            others = sympy.Mul(*factors[:position], *factors[position + 1 :])
            for state, slope in gradients[position].items():
                slopes[state] = slopes.get(state, 0) + others * slope
        return sympy.Mul(*values), slopes
