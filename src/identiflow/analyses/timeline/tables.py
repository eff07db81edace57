"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import ROUNDING, Agreement, Tables

TABLES: Tables = {
    "timeline.csv": (Agreement("all", equal="quantity verdict", close="cutoff", within=ROUNDING),),
    # A draw of counts can go another way on another processor, and with it all later draws.
    "forecast_scores.csv": (Agreement("all", equal="observable horizon", close="observed", within=ROUNDING),),
    "outlook.csv": (Agreement("all", equal="quantity", close="reach", within=ROUNDING),),
}
