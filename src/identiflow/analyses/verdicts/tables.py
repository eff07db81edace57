"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import ESTIMATE, Agreement, NotCompared, Tables

TABLES: Tables = {
    "diagnostics.csv": NotCompared("the findings quote counts of starts, which rounding can change"),
    "verdicts.csv": (
        Agreement("all", equal="quantity verdict"),
        Agreement("determined", close="estimate lower upper", within=ESTIMATE),
    ),
}
