"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import BAND, SPREAD, Agreement, Tables

TABLES: Tables = {
    "monte_carlo.json": (Agreement("all", equal="replicates"),),
    "monte_carlo.csv": (
        Agreement("all", equal="quantity"),
        Agreement("recovered", close="are", within=SPREAD),
    ),
    "replicates.csv": (Agreement("all", equal="replicate"),),
    "monte_carlo_correlations.csv": (Agreement("all", equal="first second"),),
    "monte_carlo_bands.csv": (
        Agreement("all", equal="observable", close="truth lower median upper", within=BAND),
    ),
}
