"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import ROUNDING, Agreement, Tables

TABLES: Tables = {
    "data.csv": (Agreement("all", equal="observable", close="time value", within=ROUNDING),),
    "observations.json": (Agreement("all", equal="origin weeks", close="start", within=ROUNDING),),
}
