"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import CURVE, INDEX, Agreement, NotCompared, Tables

TABLES: Tables = {
    "sensitivity.json": NotCompared("it only sums up sensitivity.csv"),
    "sensitivity.csv": (
        Agreement("all", equal="output method parameter", close="first total", within=INDEX),
    ),
    "sensitivity_time.csv": (Agreement("all", equal="output parameter", close="first total", within=INDEX),),
    "sensitivity_fan.csv": (Agreement("all", equal="observable", close="lower median upper", within=CURVE),),
    "sensitivity_quantities.csv": (Agreement("all", equal="sample"),),
}
