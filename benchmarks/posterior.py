"""Effective draws per CPU second of our sampler, nutpie, emcee and NumPyro. Rewrites docs/priors.md."""

import argparse
import json
import os
import pickle
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import numpy as np

from benchmarks.page import hardware, markdown_table, publish, rounded
from benchmarks.peer_environment import ROOT, python_with
from identiflow.analyses.fit.multistart import fit_starts, sample_starts
from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.analyses.posterior.density import Posterior
from identiflow.analyses.posterior.sampler.mixing import effective_draws, r_hat
from identiflow.analyses.posterior.settings import CHAINS
from identiflow.analyses.preflight import check_study
from identiflow.analyses.profile.intervals import profiled_quantities, summarise_profiles, trace_profiles
from identiflow.analyses.streams import stream
from identiflow.study.problem import problem_of

SAVED = ROOT / "benchmarks/results/samplers.json"
PINS = ROOT / "benchmarks/samplers/requirements.txt"
# The study and scenario of each case, and whether its model is also written in JAX.
CASES = {
    "Boarding school": ("config/studies/boarding_school.yaml", "published", True),
    "Four towns": ("benchmarks/studies/four_towns.yaml", "main", True),
    "Kaohsiung": ("config/studies/kaohsiung.yaml", "full", False),
    "Bello, adult": ("config/studies/bello.yaml", "adult", False),
}
PEERS = {"nutpie": "nutpie", "emcee": "emcee", "numpyro": "NumPyro, diffrax"}


def load(case):
    """The scenario and the problem of a case."""
    file, name, _ = CASES[case]
    checked = check_study(ROOT / file)
    scenario = checked.study.scenarios[name]
    return scenario, problem_of(scenario, with_simulated(scenario, checked.observations[name]))


def fitted(scenario, problem):
    """The tables of the multistart and the profiles, which every sampler may start from."""
    fit, profile, seed = scenario.analyses.fit, scenario.analyses.profile, scenario.seed
    starts = fit_starts(problem, sample_starts(problem, fit.starts, stream(seed, "fit")), fit)
    walks = trace_profiles(problem, starts, profiled_quantities(problem, profile), profile, seed)
    return starts, summarise_profiles(problem, starts, [walks], profile, seed).points


def record(states, seconds):
    """What is kept of draws by chain, draw and parameter."""
    if states.shape[1] < 8:
        return {"seconds": seconds, "ess": 0}
    each = np.moveaxis(states, -1, 0)
    return {
        "seconds": seconds,
        "ess": min(map(effective_draws, each)),
        "rhat": max(map(r_hat, each)) if len(states) > 1 else None,
        "median": np.median(states, axis=(0, 1)).tolist(),
        "sd": states.std(axis=(0, 1)).tolist(),
    }


def measure_ours(scenario, posterior):
    posterior.log_density(posterior.starts(np.random.default_rng(0)))  # compiles
    began, settings = time.process_time(), scenario.analyses.posterior
    chains = [posterior.sample(k, settings, scenario.seed, lambda line: None) for k in range(CHAINS)]
    seconds = time.process_time() - began
    return record(posterior.scale.to_natural(np.array([chain.positions for chain in chains])), seconds)


def saved():
    return json.loads(SAVED.read_text()) if SAVED.exists() else {}


def table(results):
    def cell(own, peer):
        if peer is None:
            return "not run"
        if not peer["ess"]:
            return f"no draws after {peer['seconds']:.0f} s"
        ratio = own["ess"] / own["seconds"] / (peer["ess"] / peer["seconds"])
        doubt = f"; R-hat {peer['rhat']:.2f}" if (peer["rhat"] or 1) > 1.05 else ""
        return f"{rounded(peer['ess'] / peer['seconds'])} (ours is {rounded(ratio)}×{doubt})"

    rows = [
        [
            f"{case} ({len(own['median'])})",
            f"{rounded(own['ess'] / own['seconds'])} "
            f"({own['ess']:,.0f} in {rounded(own['seconds'])} s; R-hat {own['rhat']:.3f})",
            *(cell(own, each.get(peer)) for peer in PEERS),
        ]
        for case, each in results.items()
        if (own := each.get("ours"))
    ]
    header = ["Posterior (dimensions)", "identiflow", *PEERS.values()]
    return f"{markdown_table(header, rows)}\n\nOn {hardware()}."


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=CASES, default=CASES, help="measure these cases again")
    parser.add_argument("--samplers", nargs="+", choices=["ours", *PEERS], default=["ours", *PEERS])
    parser.add_argument("--folder", type=Path, default=ROOT / ".bench_cache", help="for the other samplers")
    options = parser.parse_args()
    folder = options.folder.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    if not one_thread.items() <= os.environ.items():  # NumPy has already read them
        os.execve(sys.executable, sys.orig_argv, os.environ | one_thread)

    for case in options.only:
        scenario, problem = load(case)
        (handed := folder / f"{case}.pickle").write_bytes(pickle.dumps(tables := fitted(scenario, problem)))
        for sampler in options.samplers:
            print(f"Sampling {case} with {sampler}", file=sys.stderr)
            if sampler == "ours":
                found = measure_ours(scenario, Posterior.of(problem, *tables))
            elif sampler != "numpyro" or CASES[case][2]:
                python = python_with(PINS, folder / "samplers")
                command = [
                    python,
                    "-m",
                    "benchmarks.samplers",
                    sysconfig.get_path("purelib"),
                    sampler,
                    case,
                    handed,
                ]
                found = json.loads(
                    subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
                )
            else:
                continue
            results = saved()
            results.setdefault(case, {})[sampler] = found
            SAVED.write_text(json.dumps(results, indent=1) + "\n")
    results = saved()
    publish(
        "samplers", table({case: results[case] for case in CASES if case in results}), ROOT / "docs/priors.md"
    )


if __name__ == "__main__":
    main()
