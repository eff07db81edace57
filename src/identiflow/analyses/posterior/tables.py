"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import ROUNDING, Agreement, Allowance, NotCompared, Tables

QUANTILES = {"q025": 0.025, "q05": 0.05, "median": 0.5, "q95": 0.95, "q975": 0.975}
STATISTICS = ("mean", "sd", *QUANTILES)

_MONTE_CARLO_ERROR = Allowance(relative=ROUNDING.relative, of_error=5)
_FROM_THE_DRAWS = NotCompared("it follows from the draws, which posterior.csv summarises")

TABLES: Tables = {
    "posterior.json": (Agreement("all", equal="chains draws mixed"),),
    "posterior.csv": (
        Agreement("all", equal="quantity", close=" ".join(STATISTICS), within=_MONTE_CARLO_ERROR),
    ),
    "draws.csv": NotCompared("a difference in rounding sends a chain along another path"),
    "posterior_densities.csv": _FROM_THE_DRAWS,
    "posterior_predictions.csv": _FROM_THE_DRAWS,
    "posterior_interventions.csv": _FROM_THE_DRAWS,
    "posterior_rt.csv": _FROM_THE_DRAWS,
}
