"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import BAND, CURVE, ROUNDING, SPREAD, Agreement, NotCompared, Tables

TABLES: Tables = {
    "predictions.json": (Agreement("all", close="last_observation end", within=ROUNDING),),
    "predictions.csv": (
        Agreement("within_data", equal="observable", close="best", within=CURVE),
        Agreement("point", close="best", within=BAND),
    ),
    "rt.csv": (Agreement("point", close="time best", within=SPREAD),),
    "interventions.csv": (
        Agreement("point", equal="intervention observable", close="averted_percent", within=SPREAD),
    ),
    "intervention_sets.csv": NotCompared("the sets are the points at which the profiles happened to stop"),
    "intervention_curves.csv": NotCompared("they belong to those sets"),
}
