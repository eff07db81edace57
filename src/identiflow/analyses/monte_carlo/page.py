"""What the report says of the Monte Carlo refits."""

from collections.abc import Iterator, Mapping
from typing import Any

from identiflow.analyses.fit.page import OPTIMISERS, criterion
from identiflow.problem.noise.registry import recorded
from identiflow.problem.noise.words import noise_kind, noise_level
from identiflow.prose import counted, listed, number
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

REFERENCES = {
    "Miao et al. 2011": (
        "Miao H, Xia X, Perelson AS, Wu H (2011). On identifiability of nonlinear ODE models and "
        "applications in viral dynamics. SIAM Review 53(1): 3–39."
    ),
    "Tuncer and Le 2018": (
        "Tuncer N, Le TT (2018). Structural and practical identifiability analysis of outbreak "
        "models. Mathematical Biosciences 299: 1–18."
    ),
}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    summary = findings.summaries["monte_carlo"]
    settings, levels = scenario.analyses.monte_carlo, summary["noise"]
    drawn = []
    for name, noise in levels[0].items():
        sizes = [size for level in levels if (size := noise_level(level[name]))]
        where = (
            f" on the {settings.draw_on}"
            if scenario.model.observables[scenario.series[name].observable].kind == "cumulative"
            else ""
        )
        drawn.append((noise_kind(noise) + where, f" ({', '.join(sizes)})" if sizes else ""))
    many = len(set(drawn)) > 3
    described = dict.fromkeys(
        kind + (" at each series' own level" if many and size else size) for kind, size in drawn
    )
    distance = settings.absolute_spread
    spread = f"±{number(distance)}" if distance else f"{number(100 * settings.spread)}%"
    starts = {
        "truth": "the true values",
        "near": f"random values within {spread} of the truth",
        "random": "random values in the ranges",
    }
    start = "given values" if isinstance(settings.start, dict) else starts[settings.start]
    same = "fit" in scenario.steps and settings.optimiser == scenario.analyses.fit.optimiser
    yield (
        f"For Monte Carlo analysis (Miao et al. 2011), we drew {counted(summary['replicates'], 'data set')}"
        f"{' at each noise level' if len(levels) > 1 else ''} around "
        f"{'the true curve' if scenario.is_simulated else 'the best fit'} "
        f"with {listed(described, 4)}, and fitted each from {start} "
        f"with {'the same optimiser' if same else OPTIMISERS[settings.optimiser]}."
    )
    if "fit" not in scenario.steps:
        assumed = dict.fromkeys(series.noise.description for series in scenario.data.values())
        yield f"These fits were by {criterion(scenario)} within fixed ranges, assuming {listed(assumed)}."
    relative = all(recorded(noise).is_relative for noise in levels[0].values())
    rule = ", and compared with the noise level (Tuncer and Le 2018)" if relative else ""
    yield f"The average relative error (ARE) of each quantity was computed{rule}."
    if summary["audited"]:
        yield f"To audit the optimiser, we refitted {summary['audited']:,} of them from dispersed starts."


def level_labels(monte_carlo: Mapping[str, Any]) -> list[str]:
    """A short label for each level in monte_carlo.json."""
    labels = []
    for noises in monte_carlo["noise"]:
        levels = {noise_level(noise) for noise in noises.values()} - {""}
        kinds = listed(dict.fromkeys(map(noise_kind, noises.values())))
        labels.append(f"Noise {levels.pop()}" if len(levels) == 1 else kinds[0].upper() + kinds[1:])
    return labels


def errors_by_quantity(findings: Findings) -> dict[str, list[Row]]:
    """Each quantity's rows of monte_carlo.csv, one for each level of noise."""
    by_quantity: dict[str, list[Row]] = {}
    for row in findings.rows("monte_carlo"):
        by_quantity.setdefault(row["quantity"], []).append(row)
    return by_quantity
