"""A model, the parameters to estimate, and the data: what every numerical analysis starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from identiflow.engine import likelihood
from identiflow.engine.fitter import Fitter
from identiflow.engine.jit import Array
from identiflow.engine.quantities import Formulas, Quantity, SpectralRadius
from identiflow.engine.scale import SearchScale
from identiflow.engine.solver import Request, Solver
from identiflow.model.conditions import Conditions
from identiflow.model.model import R0, Model
from identiflow.problem.noise.numerics import build_likelihood, level_groups
from identiflow.problem.noise.spec import Noise
from identiflow.problem.observations import Observations
from identiflow.study.scenario import Scenario
from identiflow.symbolic.r0 import ReproductionNumber, reproduction_number

ESTIMATE = "estimate."  # prefix of the columns that hold a parameter or another quantity


@dataclass(frozen=True)
class Problem:
    """A *point* is an array of the estimated parameters, in the order of `names` and in natural units."""

    model: Model
    names: tuple[str, ...]
    observations: Observations
    noises: Mapping[str, Noise]  # the likelihood of each series
    noise_free: frozenset[str] = frozenset()  # the series that are the model's own curve

    @classmethod
    def of(cls, scenario: Scenario, observations: Observations) -> Self:
        noises = {name: series.noise for name, series in scenario.data.items()}
        exact = (
            name for name, series in scenario.data.items() if series.simulate and not series.simulate.noise
        )
        return cls(scenario.model, scenario.estimate, observations, noises, frozenset(exact))

    @property
    def quantity_names(self) -> tuple[str, ...]:
        return (*self.names, *self.model.computed_quantities)

    @property
    def nominal(self) -> Array:
        """The point given by the parameters' `value`s; NaN where there is none."""
        return np.array([self.model.parameters[name].value for name in self.names], dtype=float)

    @cached_property
    def scale(self) -> SearchScale:
        lower, upper = np.array([self.model.parameters[name].range for name in self.names], dtype=float).T
        return SearchScale.of(lower.copy(), upper.copy())

    @cached_property
    def solver(self) -> Solver:
        """Predicts the observations."""
        series = self.observations.series
        return self.solver_for(
            [Request(self.model.observables[s.observable], s.times, s.since) for s in series]
        )

    def solver_for(self, requests: Sequence[Request], model: Model | None = None) -> Solver:
        """Predicts something else from the same points, perhaps with a variant of the model."""
        return Solver(model or self.model, self.names, self.observations.start, requests)

    @cached_property
    def fitter(self) -> Fitter:
        return Fitter(self.solver, self.scale)

    @cached_property
    def likelihood(self) -> likelihood.Likelihood:
        return build_likelihood(self.observations, self.noises, self.noise_free)

    def predict(self, point: Array) -> Array:
        """The model's value for each observation; NaN if the solve fails."""
        return self.solver.solve(point)[0][0]

    def objective(self, predicted: Array) -> float:
        """−2 log L, with any unknown sd or dispersion at its best."""
        return self._score(predicted)[0]

    def fitted_noises(self, predicted: Array) -> dict[str, Noise]:
        """The noise of each series, with any unknown sd or dispersion at its best."""
        levels = self._score(predicted)[1]
        fitted = {
            name: self.noises[name].at_level(float(level))
            for names, level in zip(level_groups(self.noises), levels, strict=True)
            for name in names
        }
        return {**self.noises, **fitted}

    def with_fixed(self, values: Mapping[str, float]) -> Self:
        """The problem in which these parameters are known."""
        changed = self._with_parameters("value", values)
        return replace(changed, names=tuple(name for name in self.names if name not in values))

    def with_ranges(self, ranges: Mapping[str, tuple[float, float]]) -> Self:
        changed = self._with_parameters("range", ranges)
        # These two cached properties are costly, and do not depend on the ranges.
        vars(changed).update(solver=self.solver, computed=self.computed)
        return changed

    @cached_property
    def reproduction_number(self) -> ReproductionNumber | None:
        return reproduction_number(self.model, Conditions(self.observations.start))

    @cached_property
    def computed(self) -> dict[str, Quantity]:
        """The derived values and R0."""
        model, names = self.model, self.names
        computed: dict[str, Quantity] = {k: Formulas(model, names, [e]) for k, e in model.derived.items()}
        if r0 := self.reproduction_number:
            conditions = [condition for condition, _ in r0.conditions]
            if r0.formula is None:
                computed[R0] = SpectralRadius(model, names, r0.transmissions, r0.transitions, conditions)
            else:
                computed[R0] = Formulas(model, names, [r0.formula], [*conditions, r0.formula])
        return computed

    def quantities(self, points: Array) -> pd.DataFrame:
        """A row for each point and a column for each quantity; NaN where one is undefined."""
        points = np.atleast_2d(points)
        columns = dict(zip(self.names, points.T, strict=True))
        for name, quantity in self.computed.items():
            values = quantity.evaluate(points, np.zeros_like(points))[0] if len(points) else np.empty(0)
            columns[name] = np.where(np.isfinite(values), values, np.nan)
        return pd.DataFrame(columns)

    def gradients(self, point: Array) -> pd.DataFrame:
        """The derivative of each quantity (rows) by each parameter on the search scale (columns)."""
        directions = np.diag(self.scale.stretch(point))
        points = np.tile(point, (len(point), 1))
        rows = [*directions, *(each.evaluate(points, directions)[1] for each in self.computed.values())]
        return pd.DataFrame(rows, index=list(self.quantity_names), columns=list(self.names))

    def is_constant(self, quantity: str) -> bool:
        """Whether it follows from the known parameters alone."""
        return quantity in self.computed and not self.computed[quantity].varies

    def why_undefined(self, quantity: str, point: Array) -> str:
        r0 = self.reproduction_number if quantity == R0 else None
        for condition, reason in r0.conditions if r0 else ():
            if (
                not Formulas(self.model, self.names, [condition]).evaluate(point[None], point[None])[0][0]
                >= 0
            ):
                return f"{reason[0].upper()}{reason[1:]}."
        return "Its formula has no valid value at these parameters."

    def points_in(self, table: pd.DataFrame) -> Array:
        """The points in a table that has a column for each parameter."""
        return np.column_stack([table[ESTIMATE + name].to_numpy(dtype=float) for name in self.names])

    def _with_parameters(self, key: str, values: Mapping[str, object]) -> Self:
        parameters = self.model.parameters
        changed = {name: parameters[name].model_copy(update={key: value}) for name, value in values.items()}
        return replace(self, model=replace(self.model, parameters={**parameters, **changed}))

    def _score(self, predicted: Array) -> tuple[float, Array]:
        data = self.likelihood._replace(level=self.likelihood.level.copy())
        if predicted.shape != data.observed.shape:
            raise ValueError(f"expected {len(data.observed)} predictions, got shape {predicted.shape}")
        if not np.isfinite(predicted).all():
            return np.nan, np.full_like(data.level, np.nan)
        return likelihood.objective(data, np.array(predicted, dtype=float)), data.level
