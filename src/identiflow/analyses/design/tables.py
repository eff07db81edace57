"""The files written here, and what must agree in each when a study is run again."""

from identiflow.agreement import Agreement, NotCompared, Tables

TABLES: Tables = {
    "measurements.csv": NotCompared("options of nearly equal worth may change places"),
    "fixed_set.csv": (Agreement("point", equal="parameter fixed"),),
}
