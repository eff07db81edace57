"""diffrax's Tsit5 on the same measures. It runs in the peers' environment, and prints its times as JSON."""

import json
from functools import partial

import diffrax
import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.case import Array
from benchmarks.ordinary.seir import CHECKED, DAYS, POPULATION, Seir
from benchmarks.ordinary.timing import Tool, calibrated


def cases(model: Seir, point: Array, rtol: float, atol_share: float) -> Array:
    """The output by age and day, end to end."""
    n, size = model.ages, POPULATION / model.ages
    beta, (kappa, gamma, seed, *rho) = point[:n], point[n:]

    def rates(_time: float, x: Array, _arguments: None) -> Array:
        infection = beta * x[0] * (model.contacts @ x[2]) / size
        onset, recovery = kappa * x[1], gamma * x[2]
        return jnp.stack([-infection, infection - onset, onset - recovery, recovery, onset])

    solution = diffrax.diffeqsolve(
        diffrax.ODETerm(rates),
        diffrax.Tsit5(),
        t0=0.0,
        t1=float(DAYS),
        dt0=0.5,
        y0=jnp.outer(jnp.array([size - seed, 0, seed, 0, 0]), jnp.ones(n)),
        saveat=diffrax.SaveAt(ts=jnp.arange(DAYS + 1.0), fn=lambda _time, x, _arguments: x[4]),
        stepsize_controller=diffrax.PIDController(rtol, atol_share * rtol),
        adjoint=diffrax.ForwardMode(),
        throw=False,
    )
    return (jnp.diff(solution.ys, axis=0) * (rho[0] if rho else 1)).T.ravel()


def measure(model: Seir) -> dict[str, float]:
    """CPU seconds a point, by measure."""
    solve, options = partial(cases, model), [(1.0,), (100.0,)]

    def with_jacobian(points: Array, *setting: float) -> Array:
        slopes, values = jax.jacfwd(lambda point: (solve(point, *setting),) * 2, has_aux=True)(points[0])
        return jnp.column_stack([values, slopes * points[0]])

    functions = {
        "one solve": lambda points, *setting: solve(points[0], *setting),
        "in a batch": jax.vmap(solve, (0, None, None)),
        "Jacobian": with_jacobian,
    }
    references, seconds = [model.reference(point) for point in model.points[:CHECKED]], {}
    for name, function in functions.items():
        run = partial(
            lambda compiled, *arguments: compiled(*arguments).block_until_ready(), jax.jit(function)
        )
        tool = Tool(run, lambda result: np.reshape(result, (model.ages * DAYS, -1)), options)
        time = calibrated(tool, name, model, references)
        seconds[name] = min(time() for _ in range(5))
    return seconds


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    print(json.dumps({ages: measure(Seir(ages)) for ages in (1, 16)}))
