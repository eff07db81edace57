"""The course of every series up to the end of the predictions, with and without each intervention."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
import pandas as pd
import sympy

from identiflow.engine.jit import Array
from identiflow.engine.solver import Request, Solver
from identiflow.model.conditions import Conditions
from identiflow.model.model import Model, Observable
from identiflow.model.names import stem
from identiflow.model.schema import Parameter
from identiflow.problem.problem import Problem
from identiflow.problem.site import Site
from identiflow.study.horizon import intervention_times, prediction_end
from identiflow.study.scenario import Scenario

# A known parameter, so that one compiled model serves sites whose clocks differ. No user's name has a space.
_WHEN = sympy.Symbol("time of intervention")
_ACTS = sympy.Symbol("intervention acts")  # 1, except on the way to a steady state


class Futures:
    """Solves for what lies ahead at any points, which are rows of the estimated parameters.

    A *burden* is all of a series from its site's start to the end of the predictions; for a prevalence, the
    time spent in that state. Counts that differ by stratum or site also have their sum, under the bare name.
    """

    def __init__(self, scenario: Scenario, problem: Problem) -> None:
        self._scenario, self._problem = scenario, problem
        observed = {series.observable: series for series in problem.observations.series}
        self._sites = [site for site in problem.sites.values() if site.series]
        self._ends = {s.name: prediction_end(scenario, problem.observations, s.name) for s in self._sites}
        self.times: dict[str, Array] = {}  # by series: those of its observations, and then one each period
        self._since: dict[str, Array] = {}
        for site in self._sites:
            for name in site.series:
                series = observed[name]
                last, period = series.times[-1], series.period
                later = last + period * np.arange(
                    1, np.ceil((self._ends[site.name] - last) / period - 1e-9) + 1
                )
                self.times[name] = np.append(series.times, later)
                self._since[name] = np.append(series.since, later - period)
        self.slices = end_to_end(self.times)  # the rows of each series in a result of `curves`
        self.burden_rows = self._burden_rows()  # the rows of a `burden_solver` that add up to each burden
        self._solvers: dict[tuple[str | None, bool], Solver] = {}

    def curve_solver(self, intervention: str | None = None) -> Solver:
        """Give the solver whose rows are those of `slices`."""
        return self._solver(intervention, summed=False)

    def burden_solver(self, intervention: str | None = None) -> Solver:
        """Give the solver that has a row for the burden of each series."""
        return self._solver(intervention, summed=True)

    def curves(self, points: Array, intervention: str | None = None) -> Array:
        """Give the model's value by point and row, with the series end to end; NaN where a solve fails."""
        return self.curve_solver(intervention).solve(points)[0]

    def burdens(self, points: Array, intervention: str | None = None) -> Array:
        """Give each burden by point (rows), in the order of `burden_rows` (columns)."""
        values = self.burden_solver(intervention).solve(points)[0]
        return np.column_stack([values[:, rows].sum(axis=1) for rows in self.burden_rows.values()])

    def effects(self, points: Array) -> pd.DataFrame:
        """Tabulate what each intervention averts of each burden at each point, whose position is `set`."""
        columns = ["intervention", "observable", "set", "baseline", "averted", "averted_percent"]
        if not self._scenario.effects:
            return pd.DataFrame(columns=columns)
        before, tables = self.burdens(points).T, []
        names = np.repeat(list(self.burden_rows), before.shape[1])
        sets = np.tile(np.arange(before.shape[1]), len(before))
        for intervention in self._scenario.effects:
            averted = before - self.burdens(points, intervention).T
            percent = 100 * averted / np.where(before == 0, np.nan, before)
            values = (intervention, names, sets, before.ravel(), averted.ravel(), percent.ravel())
            tables.append(pd.DataFrame(dict(zip(columns, values, strict=True))))
        return pd.concat(tables, ignore_index=True)

    def _burden_rows(self) -> dict[str, list[int]]:
        sums: dict[str, list[int]] = {}
        for row, name in enumerate(self.times):
            if self._problem.observable(name).kind != "prevalence":
                sums.setdefault(stem(name), []).append(row)
        own = {name: [row] for row, name in enumerate(self.times)}
        return {name: rows for name, rows in sums.items() if len(rows) > 1} | own

    def _solver(self, intervention: str | None, summed: bool) -> Solver:
        if (key := (intervention, summed)) not in self._solvers:
            model = self._problem.model if intervention is None else self._changed_model(intervention)
            runs = [
                (
                    self._conditions(site, intervention),
                    [self._request(model, site, x, summed) for x in site.series],
                )
                for site in self._sites
            ]
            self._solvers[key] = Solver(model, self._problem.names, runs)
        return self._solvers[key]

    def _changed_model(self, intervention: str) -> Model:
        model, effect = self._problem.model, self._scenario.effects[intervention]
        own = {_WHEN.name: Parameter(value=0), _ACTS.name: Parameter(value=1)}
        settings = {
            name: _ACTS * new + (1 - _ACTS) * sympy.Symbol(name) for name, new in effect.settings.items()
        }
        return replace(effect, settings=settings).applied(
            replace(model, parameters={**model.parameters, **own}), _WHEN
        )

    def _request(self, model: Model, site: Site, series: str, summed: bool) -> Request:
        observable = model.observables[site.series[series]]
        if not summed:
            return Request(observable, self.times[series], self._since[series])
        start, end = np.array([[site.conditions.start], [self._ends[site.name]]], dtype=float)
        return Request(Observable("incidence", observable.expression), end, start)

    def _conditions(self, site: Site, intervention: str | None) -> Conditions:
        own = site.conditions
        if intervention is None:
            return own
        time = intervention_times(self._scenario, self._problem.observations, site.name)[intervention]
        # The steady state from which a run begins is that without the intervention, however early it comes.
        settling = None if own.equilibrate is None else {**own.equilibrate, _ACTS.name: sympy.S.Zero}
        return replace(own, constants={**own.constants, _WHEN.name: time}, equilibrate=settling)


def end_to_end(times: Mapping[str, Array]) -> dict[str, slice]:
    """Say where each of these arrays lies when they are joined in their order."""
    edges = accumulate(map(len, times.values()), initial=0)
    return {name: slice(*ends) for name, ends in zip(times, pairwise(edges), strict=True)}
