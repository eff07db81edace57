"""What the data would have shown at a cut-off: the problem as it stood then, fitted and profiled afresh."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from identiflow.analyses.fit.multistart import SAME_OPTIMUM, fit_starts, sample_starts
from identiflow.analyses.fit.optimum import summarise_fit
from identiflow.analyses.profile.intervals import profiled_quantities, summarise_profiles, trace_profiles
from identiflow.analyses.streams import stream
from identiflow.analyses.timeline.cutoffs import StudyClock
from identiflow.engine.jit import Array
from identiflow.model.conditions import InputCurve
from identiflow.model.names import qualified
from identiflow.problem.observations import ObservedSeries
from identiflow.problem.problem import Problem
from identiflow.problem.site import Site
from identiflow.results import Findings
from identiflow.study.scenario import Scenario


def problem_until(cutoff: float, scenario: Scenario, problem: Problem, clock: StudyClock) -> Problem:
    """Give the problem without any observation, or any measurement of an input, from after a cut-off."""
    known = [(series, clock.count_known(series, cutoff)) for series in problem.observations.series]
    sites = {
        name: _with_inputs_until(cutoff - clock.offsets[name], site, scenario, clock)
        for name, site in problem.sites.items()
    }
    then = with_series(problem, [series.rows(slice(count)) for series, count in known if count], sites)
    return replace(then, sites=_with_shared_values(then.sites, problem))


def with_series(
    problem: Problem, series: Iterable[ObservedSeries], sites: Mapping[str, Site] | None = None
) -> Problem:
    """Give the problem for other rows of its series. A site that is left with none drops out."""
    observations = replace(problem.observations, series=tuple(series))
    noises = {each.observable: problem.objective.noises[each.observable] for each in observations.series}
    observed = {
        name: replace(site, series=own)
        for name, site in (sites or problem.sites).items()
        if (own := {key: observable for key, observable in site.series.items() if key in noises})
    }
    objective = replace(problem.objective, observations=observations, noises=noises)
    return replace(problem, sites=observed, objective=objective)


def analyse_afresh(scenario: Scenario, problem: Problem) -> Findings | None:
    """Fit and profile exactly as a run does, knowing nothing of later data. None if every start fails."""
    fitting, profiling, seed = scenario.analyses.fit, scenario.analyses.profile, scenario.seed
    starts = fit_starts(problem, sample_starts(problem, fitting.starts, stream(seed, "fit")), fitting)
    if starts["objective"].isna().all():
        return None
    names = tuple(name for name in profiled_quantities(problem, profiling) if name in problem.quantity_names)
    profiling = profiling.model_copy(update={"quantities": names})
    traced = trace_profiles(problem, starts, names, profiling, seed)
    profile = summarise_profiles(problem, starts, [traced], profiling, seed)
    fit = summarise_fit(problem, starts, fitting, profile.summary)
    tables = {"estimates": fit.estimates, "starts": fit.starts}
    tables |= {"intervals": profile.intervals, "profiles": profile.points}
    return Findings(tables, {"fit": fit.summary, "profile": profile.summary})


def spanning_fits(problem: Problem, findings: Findings, most: int) -> Array:
    """Choose, among the fits that the data allow, the best and others as unlike each other as can be."""
    profile = findings.summaries["profile"]
    threshold = profile["objective"] + profile["thresholds"]["pointwise"] + SAME_OPTIMUM
    fits = pd.concat([table for key in ("starts", "profiles") if len(table := findings.tables[key])])
    return problem.scale.far_apart(problem.points_in(fits[fits["objective"] <= threshold]), most)


def _with_shared_values(remaining: Mapping[str, Site], problem: Problem) -> dict[str, Site]:
    """A derived value whose site has dropped out moves to one at which it is the same."""
    sites, model = dict(remaining), problem.model
    for name in problem.computed_names:
        home = problem.site_of(name)
        if home.name not in sites:
            key = home.quantities[name]
            alike = (s for s in sites.values() if s.meaning(key, model) == home.meaning(key, model))
            if site := next(alike, None):
                sites[site.name] = replace(site, quantities={**site.quantities, name: key})
    return sites


def _with_inputs_until(time: float, site: Site, scenario: Scenario, clock: StudyClock) -> Site:
    """Each input from a file stays at the last value known. One given as `points` is a plan, and stays."""
    inputs = dict(site.conditions.inputs)
    for name, curve in inputs.items():
        source = scenario.inputs[qualified(name, site.name)]
        if source.file is not None and len(curve.times) > 1:
            known_at = curve.times - source.lag
            if clock.observations.timing(site.name).origin:
                # A dated row stands at the middle of its period, or as a step at its very opening.
                known_at = known_at + (np.gradient(curve.times) / 2 if curve.between == "linear" else 1e-6)
            count = max(int(np.sum(known_at <= time + 1e-9)), 1)
            inputs[name] = InputCurve(curve.times[:count], curve.values[:count], curve.between)
    return replace(site, conditions=replace(site.conditions, inputs=inputs))
