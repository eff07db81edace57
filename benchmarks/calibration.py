"""Do 95% profile intervals hold the truth in 95% of simulated outbreaks, and do calibrated ones?

Run `python -m benchmarks.calibration [OUTBREAKS [CASE...]]`. It prints a Markdown table, and fails if a
calibrated coverage lies outside 93 to 97%.
"""

import sys

import numpy as np
import pandas as pd

from benchmarks.simulations import Simulation, outbreak

# Of 39 ratios the threshold is the second largest. That is noisier than the 95% point of the usual 200, but
# aims at the same coverage, and leaves time for five times as many outbreaks.
REPLICATES = 39
OVERDISPERSED = {"kind": "negative_binomial", "dispersion": 20}
DAILY, NINE_WEEKS = {"from": 1, "to": 150}, {"from": 7, "to": 63, "step": 7}


def seir(slowest: float) -> dict:
    """Write the SEIR model in which the rate of becoming infectious is known to exceed `slowest`."""
    return outbreak(
        latent=True,
        beta={"range": [0.05, 5], "value": 0.56},
        kappa={"range": [slowest, 5], "value": "1/1.9"},
        gamma={"range": [0.05, 2], "value": "1/4.1"},
        N=500_000,
        I0=4,
    )


SIR = outbreak(
    latent=False,
    beta={"range": [0.05, 3], "value": 0.5},
    I0={"range": [0.1, 1000], "value": 10},
    rho={"range": [0.001, 1], "value": 0.2},
    gamma=0.25,
    N=100_000,
)
CASES = {
    "poisson": (seir(0.05), DAILY, {"kind": "poisson"}),
    "overdispersed": (seir(1 / 3), DAILY, OVERDISPERSED),
    "rival": (seir(0.05), DAILY, OVERDISPERSED),
    "nine": (SIR, NINE_WEEKS, OVERDISPERSED),
}


def simulation(case: str) -> Simulation:
    """Set up one of the cases. The fit is not told the dispersion."""
    model, times, noise = CASES[case]
    series = {"simulate": times | {"noise": noise}, "noise": noise["kind"]}
    settings = {"monte_carlo": {"replicates": REPLICATES, "audit": 0}}
    return Simulation({"model": model, "start": 0, "data": {"cases": series}, "analyses": settings})


def covered(study: Simulation, seed: int) -> pd.DataFrame:
    """Say whether each interval spans the truth. One that was not calibrated counts as it stands."""
    problem = study.draw(seed)
    findings = study.calibrated(problem, seed, study.analyse(problem, seed, profile=True))
    plain = findings.tables["intervals"].query("threshold == 'pointwise'").set_index("quantity")
    calibrated = findings.tables["calibration"].set_index("quantity").reindex(plain.index)
    limits = calibrated[["lower", "upper"]].astype(float)
    truth = problem.quantities(problem.nominal).iloc[0]
    tables = {"χ²": plain, "calibrated": limits.fillna(plain[["lower", "upper"]])}
    spans = {name: (each["lower"] <= truth) & (truth <= each["upper"]) for name, each in tables.items()}
    return pd.DataFrame(spans | {"share calibrated": limits["lower"].notna()}).T


def main() -> int:
    """Print each case's coverages in percent."""
    count, is_right = int(sys.argv[1]) if len(sys.argv) > 1 else 1000, True
    for case in sys.argv[2:] or CASES:
        study = simulation(case)
        table = 100 * sum(covered(study, seed).astype(float) for seed in range(count)) / count
        print(table.rename_axis(case).to_markdown(floatfmt=".1f"), end="\n\n", flush=True)
        is_right &= bool(table.loc["calibrated"].between(93, 97).all())
    print(f"A coverage of 95% has a standard error of {100 * np.sqrt(0.95 * 0.05 / count):.1f} points.")
    return int(not is_right)


if __name__ == "__main__":
    sys.exit(main())
