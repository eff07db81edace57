"""Whether two runs of a study agree.

Another processor rounds differently. That barely moves what the data determine, but can send a fit to
quite another point of a flat valley. So each table is compared only in what does not depend on that point.
"""

import filecmp
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from identiflow.agreement import Agreement, Allowance, NotCompared, Scope
from identiflow.analyses.comparison import tables as of_the_study
from identiflow.results import Findings, read_findings, read_json, read_table
from identiflow.workflow.layout import FILES

AGREEMENTS = {
    name: each for tables in (*FILES.values(), of_the_study.TABLES) for name, each in tables.items()
}


@dataclass
class Comparison:
    """How many files are identical, how many agree within tolerance, and a line for each of the rest."""

    identical: int = 0
    close: int = 0
    differences: list[str] = field(default_factory=list)


def compare_study(archived: Path, again: Path, comparison: Comparison) -> None:
    """Compare two folders of one study's results, and add the outcome to `comparison`.

    An archive from another version of identiflow may lack the tables and columns that were added since.
    """
    then, now = (read_json(folder / "provenance.json") for folder in (archived, again))
    may_lack = then["identiflow"]["source"] != now["identiflow"]["source"]
    widths: dict[Path, _Determined] = {}
    for name in then["results"] | ({} if may_lack else now["results"]):
        old, new = archived / name, again / name
        if not (old.is_file() and name in now["results"]):
            comparison.differences.append(f"{old}: is {'no longer made' if old.is_file() else 'missing'}")
        elif filecmp.cmp(old, new, shallow=False):
            comparison.identical += 1
        else:
            if new.parent not in widths:  # judged by the new run, which no alteration has touched
                widths[new.parent] = _Determined.of(new.parent)
            difference = _first_difference(old, new, widths[new.parent], may_lack)
            comparison.differences += [f"{old}: {difference}"] if difference else []
            comparison.close += difference is None


@dataclass(frozen=True)
class _Determined:
    widths: Mapping[str, float]  # of the interval of each quantity whose value must come out the same; or 0
    left_open: frozenset[str]  # the quantities found to be non-identifiable
    is_whole_point: bool  # whether every parameter is among the former

    @classmethod
    def of(cls, folder: Path) -> "_Determined":
        names = ("verdicts.csv", "estimates.csv", "structural.csv", "intervals.csv", "fit.json")
        findings = read_findings(file for name in names if (file := folder / name).is_file())
        verdicts = findings.rows("verdicts")
        widths = {
            row["quantity"]: float(np.nan_to_num(row["upper"] - row["lower"]))
            for row in verdicts
            if _has_one_value(findings, row["quantity"], row["verdict"])
        }
        return cls(
            widths,
            frozenset(row["quantity"] for row in verdicts if row["verdict"].endswith("nonidentifiable")),
            all(row["quantity"] in widths for row in verdicts if row["kind"] == "parameter"),
        )


def _has_one_value(findings: Findings, name: str, verdict: str) -> bool:
    if verdict == "undetermined":  # then only if several starts, and all that were kept, found the same
        row = findings.row("estimates", quantity=name)
        return bool(
            row
            and findings.summaries["fit"]["kept"] > 2
            and row["kept_highest"] - row["kept_lowest"] <= 1e-3 * abs(row["estimate"])
        )
    interval = findings.row("intervals", quantity=name, threshold="pointwise")
    has_twins = findings.row("structural", quantity=name, **{"global": "nonidentifiable"})
    return verdict == "identifiable" and not has_twins and not (interval and interval["pieces"] > 1)


def _first_difference(old_file: Path, new_file: Path, determined: _Determined, may_lack: bool) -> str | None:
    try:
        old, new = _read(old_file), _read(new_file)
    except ValueError:
        return "cannot be read as a table"
    if isinstance(agreements := AGREEMENTS[new_file.name], NotCompared):
        agreements = ()
    rules = [rule for rule in agreements if determined.is_whole_point or rule.scope != "point"]
    if new_file.suffix == ".csv" and (set(old) - set(new) if may_lack else set(old) ^ set(new)):
        return "has other columns than the new table"
    if may_lack and len(old) == len(new):
        old = old.assign(**{column: new[column] for column in new if column not in old})
    return next((found for rule in rules for found in _differences(old, new, rule, determined)), None)


def _read(file: Path) -> pd.DataFrame:
    """A summary counts as a table of one row."""
    return read_table(file) if file.suffix == ".csv" else pd.json_normalize(read_json(file))


def _differences(
    old: pd.DataFrame, new: pd.DataFrame, rule: Agreement, determined: _Determined
) -> Iterator[str]:
    if rule.scope == "best" and "objective" in old:
        old, new = (table.sort_values("objective", ignore_index=True).head(1) for table in (old, new))
    if len(old) != len(new):
        yield f"has {len(old)} rows, and the new table {len(new)}"
        return
    if missing := [column for column in rule.columns if column not in old]:
        yield f"has no {missing[0]}"
        return
    if rule.any_order:
        old, new = (table.sort_values(rule.equal.split(), ignore_index=True) for table in (old, new))
    chosen = _chosen_rows(old, new, rule.scope, determined)
    for column, tolerance in rule.columns.items():
        agrees = _agreement(old, new, column, tolerance, determined)
        for row in np.flatnonzero(chosen & ~agrees):
            place = (
                f" of {new['quantity'][row]}" if "quantity" in new else f" in row {row + 1}" * (len(new) > 1)
            )
            yield f"{column}{place} is {old[column][row]} in the archive, but {new[column][row]} now"


def _chosen_rows(old: pd.DataFrame, new: pd.DataFrame, scope: Scope, determined: _Determined) -> pd.Series:
    match scope:
        case "determined":
            return new["quantity"].isin(list(determined.widths))
        case "pointwise":
            return new["quantity"].isin(list(determined.widths)) & (new["threshold"] == "pointwise")
        case "recovered":
            return ~new["quantity"].isin(determined.left_open) & ~new["start_dependent"].astype(bool)
        case "within_data":
            return ~new["beyond_data"].astype(bool)
        case "decided":  # the global test has a deadline, which a slower machine may miss
            return (old["global"] != "undetermined") & (new["global"] != "undetermined")
    return pd.Series(True, index=new.index)


def _agreement(
    archived: pd.DataFrame,
    table: pd.DataFrame,
    column: str,
    tolerance: Allowance | None,
    determined: _Determined,
) -> pd.Series:
    old, new = archived[column], table[column]
    same = (old.astype(object) == new.astype(object)) | (old.isna() & new.isna())
    if tolerance is None:
        return same
    size = pd.to_numeric(new).abs().replace(np.inf, np.nan)
    allowed = tolerance.absolute + tolerance.relative * size
    if tolerance.of_peak:
        series = next(table[name] for name in ("observable", "state") if name in table)
        allowed += tolerance.of_peak * size.groupby(series).transform("max")
    if tolerance.of_interval:
        allowed += tolerance.of_interval * table["quantity"].map(determined.widths).astype(float)
    if tolerance.of_error:
        errors = (pd.to_numeric(each.get(f"mcse_{column}"), errors="coerce") for each in (archived, table))
        allowed += tolerance.of_error * np.nan_to_num(np.hypot(*errors))
    return same | ((pd.to_numeric(old, errors="coerce") - pd.to_numeric(new)).abs() <= allowed)
