"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import OBJECTIVE, Agreement, Tables

TABLES: Tables = {
    "comparison.csv": (
        Agreement(
            "all", equal="scenario n_parameters n_observations", close="objective aic bic", within=OBJECTIVE
        ),
    ),
    "reproduction.csv": (Agreement("all", equal="claim scenario published"),),
}
