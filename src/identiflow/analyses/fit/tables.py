"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import BAND, CURVE, ESTIMATE, OBJECTIVE, ROUNDING, Agreement, Tables

TABLES: Tables = {
    "fit.json": (
        Agreement(
            "all", equal="n_observations n_parameters starts", close="objective aic bic", within=OBJECTIVE
        ),
    ),
    "estimates.csv": (
        Agreement("all", equal="quantity"),
        Agreement("determined", close="estimate", within=ESTIMATE),
    ),
    "starts.csv": (Agreement("all"), Agreement("best", close="objective", within=OBJECTIVE)),
    "fitted.csv": (
        Agreement("all", equal="observable", close="time observed", within=ROUNDING),
        Agreement("all", close="fitted", within=CURVE),
    ),
    "states.csv": (Agreement("point", equal="state", close="value", within=BAND),),
}
