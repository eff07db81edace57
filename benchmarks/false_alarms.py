"""How often does each check warn of a model and a noise that are right?

Run `python -m benchmarks.false_alarms [DATA_SETS]`. It prints a Markdown table of percentages, with a dash
where a check did not apply or could not be made.
"""

import sys
from collections.abc import Iterator

import pandas as pd

from benchmarks.calibration import DAILY, NINE_WEEKS, OVERDISPERSED, SIR
from benchmarks.simulations import Simulation
from identiflow.analyses.verdicts.diagnostics import diagnose

WEEKLY = {"from": 7, "to": 119, "step": 7}
TESTS = ["overdispersion", "uneven noise", "autocorrelation", "runs of one sign"]
OBSERVABLES = {"ill": {"prevalence": "rho * I"}, "share": {"prevalence": "rho * I / N"}}
# label: (observable, times, the noise that is drawn, whether the fit is told its levels, number of series)
CASES = {
    "Poisson, 9 weeks": ("cases", NINE_WEEKS, {"kind": "poisson"}, True, 1),
    "Poisson, 150 days, many zeros": ("cases", DAILY, {"kind": "poisson"}, True, 1),
    "Poisson, 50 series of 17 weeks": ("cases", WEEKLY, {"kind": "poisson"}, True, 50),
    "Negative binomial, 17 weeks": ("cases", WEEKLY, OVERDISPERSED, False, 1),
    "Negative binomial, given, 150 days": ("cases", DAILY, OVERDISPERSED, True, 1),
    "Binomial, 17 weeks": ("share", WEEKLY, {"kind": "binomial"}, True, 1),
    "Normal, 150 days": ("ill", DAILY, {"kind": "normal", "sd": 30}, False, 1),
    "AR(1), 150 days": ("ill", DAILY, {"kind": "normal", "sd": 30, "autocorrelation": 0.6}, False, 1),
    "Student, given, 150 days": ("ill", DAILY, {"kind": "student", "sd": 30, "df": 3}, True, 1),
    "Laplace, given, 17 weeks": ("ill", WEEKLY, {"kind": "laplace", "sd": 30}, True, 1),
}
IN_FULL = "Poisson, 9 weeks"  # this case is also profiled and calibrated


def simulation(case: str) -> Simulation:
    """Set up an SIR outbreak with three unknown parameters, observed as the case says."""
    observable, times, noise, is_told, count = CASES[case]
    unknown = {"kind": noise["kind"]} | ({"autocorrelation": True} if "autocorrelation" in noise else {})
    names = [f"{observable}_{number}" for number in range(count)]
    model = SIR | {"observables": dict.fromkeys(names, (SIR["observables"] | OBSERVABLES)[observable])}
    series = {"simulate": times | {"noise": noise}, "noise": noise if is_told else unknown}
    series |= {"trials": 5000} if observable == "share" else {}
    settings = {"monte_carlo": {"replicates": 100, "audit": 0}}
    return Simulation(
        {"model": model, "start": 0, "data": dict.fromkeys(names, series), "analyses": settings}
    )


def warned(case: str, count: int) -> Iterator[pd.Series]:
    """Yield, for each data set, whether each check that was made warned."""
    study = simulation(case)
    for seed in range(count):
        problem = study.draw(seed)
        findings = study.analyse(problem, seed, profile=case == IN_FULL)
        if case == IN_FULL:
            findings = study.calibrated(problem, seed, findings)
        checks = diagnose(findings, study.scenario, problem.observations)
        # That there are few observations is a fact, and never a false alarm.
        made = checks[(checks["status"] != "skipped") & (checks["check"] != "few observations")]
        yield (made["status"] == "warning").groupby(made["check"]).any()


def main() -> None:
    """Print the share of data sets on which each check warned, and name those that never did."""
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    rates = pd.DataFrame({case: pd.DataFrame(warned(case, count)).astype(float).mean() for case in CASES}).T
    silent = [name for name in rates if name not in TESTS and not rates[name].max()]
    table = 100 * rates[[*TESTS, *(name for name in rates if name not in TESTS + silent)]]
    print(table.to_markdown(floatfmt=".1f").replace("nan", "  –"))
    print(f"\nThese never warned: {', '.join(silent)}.")


if __name__ == "__main__":
    main()
