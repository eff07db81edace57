"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import Agreement, NotCompared, Tables

TABLES: Tables = {
    "structural.json": (Agreement("all", equal="unknowns rank must_fix"),),
    "structural.csv": (Agreement("all", equal="quantity local"), Agreement("decided", equal="global")),
    "combinations.csv": NotCompared("which of them are found depends on the deadline of the global test"),
    "site_information.csv": (Agreement("all", equal="site parameter informs"),),
    "remedies.csv": (Agreement("all", equal="action quantities left_to_fix resolves", any_order=True),),
}
