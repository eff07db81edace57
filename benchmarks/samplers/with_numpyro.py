"""NumPyro's NUTS with a dense mass matrix, on the same models written for diffrax."""

import time

import diffrax
import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro import distributions
from numpyro.infer import MCMC, NUTS, init_to_value

numpyro.enable_x64()


def _solved(rates, start, times):
    """Forward differentiation suits so few parameters, as it does in our solver."""
    return diffrax.diffeqsolve(
        diffrax.ODETerm(lambda t, x, _: rates(*x)),
        diffrax.Tsit5(),
        0.0,
        times[-1],
        None,
        start,
        saveat=diffrax.SaveAt(ts=times),
        stepsize_controller=diffrax.PIDController(rtol=1e-5, atol=1e-6),
        adjoint=diffrax.ForwardMode(),
        max_steps=1000,
        throw=False,
    ).ys[1]


def _school(x, times):
    """The log prior, the expected counts and their dispersion."""
    beta, gamma, phi = x
    ill = _solved(lambda s, i: (-beta * s * i / 763, beta * s * i / 763 - gamma * i), (762.0, 1.0), times)
    return -0.5 * (beta - 2) ** 2 - 2 * (gamma - 0.4) ** 2 - 5 * phi, ill, 1 / phi


def _towns(x, times):
    beta, rho, (gamma, travel, seed, phi) = x[:4], x[4:8], x[8:]

    def rates(s, i):
        infection = beta * s * ((1 - travel) * i + travel * i.mean()) / 1e4
        return -infection, infection - gamma * i

    ill = _solved(rates, (jnp.full(4, 1e4 - seed), jnp.full(4, seed)), times)
    medians = jnp.array([0.6] * 4 + [0.3] * 4 + [0.25, 0.05, 5, 0.05])
    return distributions.LogNormal(jnp.log(medians), 0.5).log_prob(x).sum(), (rho * ill).T.ravel(), 1 / phi


def sample(posterior):
    """The states of one chain that starts at the best fit, and the CPU seconds without compiling."""
    observations, scale = posterior.problem.observations, posterior.scale
    predict, times = _school if len(scale.lower) == 3 else _towns, observations.series[0].times

    def model():
        x = numpyro.sample("x", distributions.Uniform(scale.lower, scale.upper))
        log_prior, mean, dispersion = predict(x, times)
        numpyro.factor("prior", log_prior)
        counts = distributions.NegativeBinomial2(jnp.maximum(mean, 1e-10), dispersion, validate_args=False)
        numpyro.sample("counts", counts, obs=observations.values)

    def run(key):
        starts = posterior.starts(np.random.default_rng(0))
        start = init_to_value(
            values={"x": scale.to_natural(starts[np.argmax(posterior.log_density(starts))])}
        )
        kernel = NUTS(model, dense_mass=True, init_strategy=start, forward_mode_differentiation=True)
        chain = MCMC(kernel, num_warmup=500, num_samples=1000, progress_bar=False)
        chain.run(key)
        return chain.get_samples()["x"]

    key = jax.random.PRNGKey(0)
    compiled = jax.jit(run).lower(key).compile()
    began = time.process_time()
    draws = np.asarray(compiled(key))
    return draws[None], time.process_time() - began
