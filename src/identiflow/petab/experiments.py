"""The runs that a problem's measurements call for, in one form for both versions of PEtab."""

import math
from dataclasses import dataclass, field

from identiflow.errors import InputError, suggest
from identiflow.petab.formulas import own_name
from identiflow.petab.tables import PetabFiles, TableRow, by_identifier
from identiflow.prose import listed

Changes = dict[str, str]  # the new value of each target

_NAMING_COLUMNS = ("conditionId", "conditionName", "")


@dataclass
class PetabExperiment:
    """One run of the model, which becomes a site."""

    settling: Changes | None  # what holds while it first runs to a steady state, if it does
    periods: dict[float, Changes]  # by time, in order; the first is the start
    at_steady_state: bool = False  # whether it is measured only at infinite time
    measurements: list[TableRow] = field(default_factory=list)

    @property
    def start(self) -> float:
        """The model time at which its first period begins."""
        return next(iter(self.periods))


def read_experiments(files: PetabFiles) -> tuple[dict[str, PetabExperiment], list[str]]:
    """The experiments that have measurements, by name, and notes on the conditions that none uses."""
    conditions = _conditions(files)
    used: set[str] = set()

    def changes(row: TableRow, column: str) -> Changes:
        if row[column] not in conditions:
            with row.blaming(column):
                raise InputError(
                    f"there is no condition '{row[column]}'", hint=suggest(row[column], conditions)
                )
        used.add(row[column])
        return conditions[row[column]]

    def planned(row: TableRow) -> PetabExperiment:
        if files.version == 1:
            settles = row["preequilibrationConditionId"]
            settling = changes(row, "preequilibrationConditionId") if settles else None
            return PetabExperiment(settling, {0.0: changes(row, "simulationConditionId")})
        periods: dict[float, Changes] = {}
        for period in (
            each for each in files.rows["experiment"] if each["experimentId"] == row["experimentId"]
        ):
            merged = periods.setdefault(period.number("time"), {})
            for target, value in changes(period, "conditionId").items() if period["conditionId"] else ():
                if merged.setdefault(target, value) != value:
                    with period.blaming("conditionId"):
                        raise InputError(f"sets {target}, as another condition does at this time")
        if row["experimentId"] and not periods:
            raise InputError(f"there is no experiment '{row['experimentId']}'")
        settling = periods.pop(-math.inf, None)
        return PetabExperiment(settling, dict(sorted(periods.items())) or {0.0: {}})

    found: dict[tuple[str, ...], PetabExperiment] = {}
    for row in files.rows["measurement"]:
        steady = row.number("time") == math.inf
        key: tuple[str, ...] = (
            row["experimentId"] or row["simulationConditionId"] or "default",
            row["preequilibrationConditionId"],
        )
        key += ("at steady state" * steady, row["experimentId"])
        if key not in found:
            with row.blaming():
                experiment = found[key] = planned(row)
                experiment.at_steady_state = steady
                if steady and (experiment.settling is not None or len(experiment.periods) > 1):
                    raise InputError(
                        "a measurement at steady state is supported only in an experiment of one period"
                    )
        found[key].measurements.append(row)
    unused = listed([name for name in conditions if name not in used], most=5)
    return _named(found), [f"No measurement was made under {unused}, so there is no such site."] * bool(
        unused
    )


def _named(found: dict[tuple[str, ...], PetabExperiment]) -> dict[str, PetabExperiment]:
    """Call each site after its experiment or condition, and add to that only to tell sites apart."""
    firsts, named = [key[0] for key in found], {}
    for (name, settling, steady, _), experiment in found.items():
        if firsts.count(name) > 1:
            name += f"_after_{settling}" * bool(settling) + "_steady" * bool(steady)
        while name in named:
            name += "_"
        named[name] = experiment
    return named


def _conditions(files: PetabFiles) -> dict[str, Changes]:
    rows, conditions = files.rows["condition"], dict[str, Changes]()
    if files.version == 1:
        for row in by_identifier(rows, "conditionId").values():
            targets = [column for column in row.cells if column not in _NAMING_COLUMNS and row[column]]
            with row.blaming():
                conditions[row["conditionId"]] = {own_name(column): row.formula(column) for column in targets}
        return conditions
    for row in rows:
        changes = conditions.setdefault(row.required("conditionId"), {})
        if row.name("targetId") in changes:
            with row.blaming("targetId"):
                raise InputError("is set twice by this condition")
        changes[row.name("targetId")] = row.formula("targetValue")
    return conditions
