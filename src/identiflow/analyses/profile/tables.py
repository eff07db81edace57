"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import ESTIMATE, OBJECTIVE, SPREAD, Agreement, NotCompared, Tables

TABLES: Tables = {
    "profile.json": (Agreement("all", equal="confidence", close="objective", within=OBJECTIVE),),
    "profiles.csv": (Agreement("best", close="objective", within=OBJECTIVE),),
    "intervals.csv": (
        Agreement("all", equal="quantity threshold"),
        Agreement("pointwise", equal="lower_end upper_end", close="estimate lower upper", within=ESTIMATE),
    ),
    "noise.csv": (Agreement("all", equal="observable level", close="estimate lower upper", within=SPREAD),),
    "power_laws.csv": NotCompared("the stretches are fitted to the points at which a walk happened to stop"),
}
