"""What the report says of the Sobol indices."""

from collections.abc import Iterator

from identiflow.drawing.multiples import shortlist
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

REFERENCES = {
    "Saltelli et al. 2010": (
        "Saltelli A, Annoni P, Azzini I, Campolongo F, Ratto M, Tarantola S (2010). Variance "
        "based sensitivity analysis of model output. Design and estimator for the total "
        "sensitivity index. Computer Physics Communications 181(2): 259–270."
    ),
    "Xiao et al. 2018": (
        "Xiao S, Lu Z, Wang P (2018). Multivariate global sensitivity analysis based on distance "
        "components decomposition. Risk Analysis 38(12): 2703–2721."
    ),
}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    yield (
        "Sobol indices (Saltelli et al. 2010), with variances summed over time, and distance-based indices "
        f"(Xiao et al. 2018) were estimated from {scenario.analyses.sensitivity.samples:,} base samples, "
        "uniform over the ranges."
    )


def described(scenario: Scenario) -> list[str]:
    """Choose the computed quantities whose spread the caption gives."""
    return shortlist(scenario.computed, 6)


def sampled(findings: Findings, quantity: str) -> Row | None:
    """The distribution of a computed quantity over the ranges; None if it does not vary."""
    values = findings.tables["sensitivity_quantities"][f"estimate.{quantity}"].dropna()
    if values.nunique() < 2:
        return None
    lower, median, upper = values.quantile([0.025, 0.5, 0.975])
    return {"lower": lower, "median": median, "upper": upper, "above_one": (values > 1).mean()}
