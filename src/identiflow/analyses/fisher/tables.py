"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import INDEX, SPREAD, Agreement, Tables

TABLES: Tables = {
    "fisher.json": (Agreement("all", equal="n_parameters"), Agreement("point", equal="rank")),
    "fisher.csv": (Agreement("point", equal="quantity", close="relative_error", within=SPREAD),),
    "fisher_spectrum.csv": (Agreement("point", equal="direction", close="eigenvalue", within=SPREAD),),
    "fisher_correlations.csv": (Agreement("point", equal="first second", close="correlation", within=INDEX),),
}
