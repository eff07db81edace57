"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import SPREAD, Agreement, Allowance, Tables

TABLES: Tables = {
    "calibration.json": (Agreement("all", equal="confidence reused"),),
    "calibration.csv": (
        Agreement("determined", close="coverage", within=Allowance(absolute=0.051)),  # one replicate in 20
        Agreement("determined", close="threshold", within=SPREAD),
    ),
}
