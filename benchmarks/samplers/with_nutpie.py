"""nutpie's NUTS, with its low-rank mass matrix, on our solver's exact gradients."""

import time
from contextlib import suppress

import numpy as np
import nutpie
from scipy.special import expit, logit

SECONDS = 25
RTOL = 1e-5


def sample(posterior):
    """The states of one chain, and the CPU seconds. It moves in the logits of our positions."""
    problem, scale, (low, high) = posterior.problem, posterior.scale, posterior.scale.box
    size, count = len(low), len(posterior.problem.names)
    nudges = np.vstack([np.zeros(size), 1e-7 * np.eye(size)])

    def states(free):
        return scale.to_natural(low + (high - low) * expit(free))

    def log_density(free):
        near, share = states(free + nudges), expit(free)
        state, stretch = near[0], scale.stretch(near[0])
        predicted, slopes = problem.solver.sensitivities(state[:count], stretch[:count], RTOL)
        value, by_point, by_prediction, by_level = (
            part[0]
            for part in problem.objective.at_levels(state[None, :count], predicted[None], state[None, count:])
        )
        by_position = -0.5 * np.r_[by_point, by_level] * stretch + 1
        by_position[:count] -= 0.5 * by_prediction @ slopes
        prior = posterior.log_prior(near)
        with np.errstate(all="ignore"):
            height = prior[0] - 0.5 * value + np.log(stretch * share * (1 - share)).sum()
            slope = (
                by_position * (high - low) * share * (1 - share)
                + 1
                - 2 * share
                + (prior[1:] - prior[0]) / 1e-7
            )
        return (height, slope) if np.isfinite(height + slope.sum()) else (-np.inf, np.zeros(size))

    starts = posterior.starts(np.random.default_rng(0))
    start = logit((starts[np.argmax(posterior.log_density(starts))] - low) / (high - low))
    log_density(start)  # compiles
    model = nutpie.compiled_pyfunc.from_pyfunc(
        size,
        lambda: log_density,
        lambda *_: lambda free: {"state": states(free)},
        [np.dtype(float)],
        [(size,)],
        ["state"],
        make_initial_point_fn=lambda seed: start,
    )
    began = time.process_time()
    options = {
        "chains": 1,
        "cores": 1,
        "seed": 0,
        "progress_bar": False,
        "low_rank_modified_mass_matrix": True,
    }
    run = nutpie.sample(model, tune=400, draws=2000, blocking=False, **options)
    trace = None
    while trace is None and time.process_time() - began < SECONDS:
        with suppress(TimeoutError):
            trace = run.wait(timeout=0.2)
    seconds, trace = time.process_time() - began, run.abort() if trace is None else trace
    draws = trace.posterior["state"].to_numpy() if "posterior" in trace.groups() else np.empty((1, 0, size))
    return draws[:, np.isfinite(draws).all(axis=(0, 2))], seconds
