"""emcee on our batched density, from our starts, with the moves that its manual advises for several modes."""

import time

import emcee
import numpy as np

SECONDS = 15
ENOUGH = 3000  # steps, for an easy posterior


def sample(posterior):
    """The states by walker and draw, without the first half, and the CPU seconds."""
    rng, (low, high) = np.random.default_rng(0), posterior.scale.box
    starts = posterior.starts(rng)
    starts = starts + 1e-5 * (high - low) * rng.standard_normal(starts.shape)  # no two may be alike
    moves = [(emcee.moves.DEMove(), 0.8), (emcee.moves.DESnookerMove(), 0.2)]
    sampler = emcee.EnsembleSampler(*starts.shape, posterior.log_density, moves=moves, vectorize=True)
    state, began = emcee.State(starts, random_state=np.random.RandomState(0).get_state()), time.process_time()
    for _ in sampler.sample(state, iterations=ENOUGH if starts.shape[1] < 5 else 100_000):
        if time.process_time() - began > SECONDS:
            break
    seconds = time.process_time() - began
    return posterior.scale.to_natural(
        sampler.get_chain(discard=sampler.iteration // 2).swapaxes(0, 1)
    ), seconds
