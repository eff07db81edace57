"""What the model predicts over draws: its series with their noise, the effects of interventions, and Rt."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from identiflow.analyses.posterior.density import Posterior
from identiflow.analyses.predictions.futures import Futures
from identiflow.analyses.predictions.rt import EffectiveNumber
from identiflow.engine.jit import Array
from identiflow.study.scenario import Scenario

_MOST_DRAWS = 2048
_MOST_FOR_RT = 512  # each takes an eigenvalue at every time
_LARGEST = 1e12  # a count with a larger mean cannot be drawn
_LIMITS = {"lower": 0.025, "median": 0.5, "upper": 0.975}
_EFFECTS = " ".join(f"{effect}_{limit}" for effect in ("averted", "averted_percent") for limit in _LIMITS)


def predictive_tables(
    scenario: Scenario, posterior: Posterior, states: Mapping[str, Array], rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """Make the tables, by file name, from the draws under "prior" and any under "posterior"."""
    futures = Futures(scenario, posterior.problem)
    bands = [
        band.assign(distribution=kind)
        for kind, draws in states.items()
        for band in _bands(posterior, futures, _thinned(draws, _MOST_DRAWS), rng)
    ]
    effects, numbers = [], []
    if "posterior" in states:
        points = posterior.parts(states["posterior"])[0]
        effects = _effects(futures, _thinned(points, _MOST_DRAWS))
        if scenario.model.infected:
            numbers = _rt(EffectiveNumber(scenario, posterior.problem), _thinned(points, _MOST_FOR_RT))
    return {
        "posterior_predictions": joined(
            bands, "distribution observable time lower median upper observed_lower observed_upper"
        ),
        "posterior_interventions": joined(effects, f"intervention observable {_EFFECTS} failed"),
        "posterior_rt": joined(numbers, "site time lower median upper above_one undefined"),
    }


def joined(tables: Sequence[pd.DataFrame], columns: str) -> pd.DataFrame:
    """Stack tables, of which there may be none, under these space-separated columns."""
    return (pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()).reindex(
        columns=columns.split()
    )


def _thinned(rows: Array, most: int) -> Array:
    return rows[:: -(-len(rows) // most)]


def _limits(values: Array, prefix: str = "") -> dict[str, Array]:
    """The median and the central 95% of each column, where it is defined."""
    limits = pd.DataFrame(values).quantile(list(_LIMITS.values())).to_numpy()
    return {prefix + name: row for name, row in zip(_LIMITS, limits, strict=True)}


@np.errstate(over="ignore", invalid="ignore")  # a vague prior on the noise can draw infinities
def _bands(
    posterior: Posterior, futures: Futures, states: Array, rng: np.random.Generator
) -> list[pd.DataFrame]:
    curves = futures.curves(posterior.parts(states)[0])
    usable = np.isfinite(posterior.log_likelihood(states)) & (np.abs(curves) < _LARGEST).all(axis=1)
    if not usable.any():
        return []
    scatters, bands = posterior.problem.objective.scatter(*posterior.parts(states[usable])), []
    for name, times in futures.times.items():
        own, scatter = curves[usable, futures.slices[name]], scatters[name]
        seen = len(scatter.series.times)
        drawn = scatter.draw(own[:, :seen], rng)
        if len(times) > seen:
            drawn = np.hstack([drawn, scatter.at(times[seen:]).draw(own[:, seen:], rng)])
        bands.append(
            pd.DataFrame({"observable": name, "time": times} | _limits(own) | _limits(drawn, "observed_"))
        )
    return bands


def _effects(futures: Futures, points: Array) -> list[pd.DataFrame]:
    return [
        pd.DataFrame(
            {"intervention": intervention, "observable": observable, "failed": rows["averted"].isna().mean()}
            | _limits(rows[["averted"]].to_numpy(), "averted_")
            | _limits(rows[["averted_percent"]].to_numpy(), "averted_percent_")
        )
        for (intervention, observable), rows in futures.effects(points).groupby(
            ["intervention", "observable"], sort=False
        )
    ]


def _rt(number: EffectiveNumber, points: Array) -> list[pd.DataFrame]:
    values = number.at(points)
    return [
        pd.DataFrame(
            {"site": site, "time": number.times[site], **_limits(values[:, rows])}
            | {
                "above_one": (values[:, rows] > 1).mean(axis=0),
                "undefined": np.isnan(values[:, rows]).mean(axis=0),
            }
        )
        for site, rows in number.slices.items()
    ]
