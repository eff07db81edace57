"""Our results beside the published ones."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from identiflow.errors import suggest
from identiflow.results import Findings
from identiflow.study.claims import Cell, Claim, Pick, Published, Span

_COLUMNS = ["claim", "source", "scenario", "published", "ours", "outcome", "reason"]
_DETAILS = ["tolerance", "statement", "row", "column", "evidence", "shown_by"]
_UNDETERMINED = "undetermined"


class _NotFoundError(Exception):
    """The results do not hold what a claim asks for, so it neither agrees nor differs."""


def check_claims(claims: Iterable[Claim], findings: Mapping[str, Findings]) -> pd.DataFrame:
    """Compare each published value with ours, and give the rows of reproduction.csv.

    `findings` holds the results by scenario. A claim on a scenario that it lacks is `not_run`.
    """
    rows = []
    for claim in claims:
        spec = claim.spec
        # The scenario has a column of its own.
        axes = [(spec.rows, claim.row), (next(iter(spec.columns), None), claim.column)]
        cell = [label for axis, text in axes if (label := _label(axis, text))]
        row = {
            "claim": f"{spec.claim}: {', '.join(cell)}" if cell else spec.claim,
            "source": spec.source,
            "scenario": claim.pick.scenario,
            "published": _shown(claim.published, digits=10),
            "statement": spec.claim,
            "row": claim.row,
            "column": claim.column,
            "reason": "",
            "evidence": "",
            "shown_by": "",
        }
        try:
            rows.append(row | _compared(claim, findings))
        except _NotFoundError as absence:
            rows.append(row | {"ours": "", "outcome": "not_run", "reason": str(absence)})
    return pd.DataFrame(rows, columns=[*_COLUMNS, *_DETAILS])


def _compared(claim: Claim, findings: Mapping[str, Findings]) -> dict[str, Any]:
    spec, published = claim.spec, claim.published
    ours = _value(claim, claim.pick, findings)
    if spec.over or spec.minus:
        other = _value(claim, claim.pick.moved(spec.over or spec.minus), findings)
        ours = ours - other if spec.minus else ours / other if other else math.nan

    tolerance = math.nan
    if isinstance(published, float):
        tolerance = _tolerance(claim, published, ours, findings[claim.pick.scenario])
        agrees = abs(ours - published) <= tolerance + 1e-12 * abs(published)
    elif isinstance(published, Span):
        agrees = published.holds(ours)
    elif isinstance(published, str) and published.startswith("not "):
        agrees = not pd.isna(ours) and ours != published.removeprefix("not ")
    else:
        agrees = ours == published
    return {
        "ours": _shown(ours, digits=_digits(ours, tolerance)),
        "outcome": "agrees" if agrees else "differs",
        "tolerance": tolerance,
    } | ({} if agrees else _explanation(claim, ours))


def _explanation(claim: Claim, ours: Any) -> dict[str, str]:
    """The first reason that covers a value that differs, and whether a test shows it."""
    for reason in claim.reasons:
        if reason.ours in (None, _side(ours, claim.published)):
            evidence = "shown" if reason.shown_by else "conjecture"
            return {"reason": reason.text.strip(), "evidence": evidence, "shown_by": reason.shown_by}
    return {"reason": "No reason is known.", "evidence": "none"}


def _side(ours: Any, published: Published) -> str:
    """On which side of the published value ours lies, given that they differ."""
    if not isinstance(published, float | Span) or math.isnan(ours):
        return "neither"
    return "higher" if ours >= (published.upper if isinstance(published, Span) else published) else "lower"


def _value(claim: Claim, pick: Pick, findings: Mapping[str, Findings]) -> Any:
    values, take = _values(pick, claim.spec.largest, findings), claim.spec.take
    if (values == _UNDETERMINED).any():
        raise _NotFoundError("Our result is undetermined.")
    if isinstance(claim.published, frozenset):
        return frozenset(map(str, values))
    if take == "count":
        return float(len(values))
    if values.empty or (len(values) > 1 and not take):
        raise _NotFoundError(f"{len(values)} rows match; `where` must pick one, unless `take` is given.")
    if not isinstance(claim.published, float | Span):
        return values.tolist()[0]
    try:
        return float(values.astype(float).agg(take or "min"))
    except (TypeError, ValueError):
        raise _NotFoundError(f"'{pick.value}' is not a number.") from None


def _values(pick: Pick, largest: Mapping[str, int], findings: Mapping[str, Findings]) -> pd.Series:
    """A column of the rows that match, or else the one value in a summary."""
    found = findings.get(pick.scenario, Findings())
    stem, _, key = pick.value.partition(".")
    table, summary = found.tables.get(stem), found.summaries.get(stem)
    if table is not None and (key in table or summary is None):
        for column in (key, *pick.where, *largest):
            if column not in table:
                raise _NotFoundError(f"{stem}.csv has no column '{column}'. {suggest(column, table)}")
        matches = np.ones(len(table), dtype=bool)
        possible = matches.copy()
        for column, wanted in pick.where.items():
            equal = _equal(table[column], wanted)
            matches &= equal
            possible &= equal | _equal(table[column], _UNDETERMINED)
        if (possible != matches).any():
            raise _NotFoundError("Our result is undetermined.")
        table = table[matches]
        for column, count in largest.items():
            table = table.sort_values(column, ascending=False).head(count)
        return table[key]

    if summary is None:
        raise _NotFoundError(f"The scenario '{pick.scenario}' has no result named '{stem}'.")
    if pick.where or largest:
        raise _NotFoundError(f"'{key}' is not a column of a table, so there are no rows to pick.")
    entry: Any = summary
    for part in key.split("."):
        known = entry if isinstance(entry, Mapping) else {}
        if part not in known:
            raise _NotFoundError(f"{stem}.json has no key '{part}'. {suggest(part, known)}")
        entry = known[part]
    return pd.Series(entry if isinstance(entry, list) else [entry], dtype=object)


def _equal(column: pd.Series, wanted: Cell) -> np.ndarray:
    """The keys of a YAML mapping are text, even those that stand for numbers."""
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        return np.isclose(column.astype(float), pd.to_numeric(wanted, errors="coerce"), rtol=1e-9, atol=0)
    if str(wanted).startswith("not "):
        return (column.astype(str) != str(wanted).removeprefix("not ")).to_numpy()
    return (column.astype(str) == str(wanted)).to_numpy()


def _tolerance(claim: Claim, published: float, ours: float, found: Findings) -> float:
    within = claim.spec.within
    tolerance = within.relative * abs(published)
    if within.decimals is not None:
        tolerance += 0.5 * 10.0**-within.decimals
    if within.digits and published:
        tolerance += 0.5 * 10.0 ** (math.floor(math.log10(abs(published))) + 1 - within.digits)
    if within.monte_carlo:
        error = _standard_error(claim.pick, found)
        if claim.pick.value.endswith((".are", ".mse")) and ours > abs(published) + tolerance:
            # A few wild estimates make a mean and its error huge alike, and would let anything agree.
            error *= (abs(published) + tolerance) / ours
        tolerance += within.monte_carlo * math.sqrt(2) * error  # the published run has an error too
    return tolerance


def _standard_error(pick: Pick, found: Findings) -> float:
    def own(column: str) -> Any:
        return _values(pick.moved({"value": f"monte_carlo.{column}"}), {}, {pick.scenario: found}).iloc[0]

    statistic = pick.value.partition(".")[2]
    if statistic == "are":
        return float(own("are_se"))
    level = {} if pd.isna(own("level")) else {"level": own("level")}
    replicates = Pick(pick.scenario, f"replicates.estimate.{own('quantity')}", level)
    estimates = _values(replicates, {}, {pick.scenario: found}).dropna()
    if len(estimates) < 2:
        return math.nan
    if statistic == "mse":
        return float(((estimates - own("truth")) ** 2).sem())
    # The share of replicates below a percentile is binomial.
    share = 0.025 if statistic == "lower" else 0.975
    step = math.sqrt(share * (1 - share) / len(estimates))
    low, high = np.quantile(estimates, np.clip([share - step, share + step], 0, 1))
    return float(high - low) / 2


def _label(axis: str | None, text: str) -> str:
    if axis is None or axis == "scenario":
        return ""
    if axis == "value":
        return text.partition(".")[2]
    return text if text[:1].isalpha() else f"{axis} {text}"


def _digits(ours: object, tolerance: float) -> int:
    """Enough significant digits to see whether ours is within the tolerance."""
    if not isinstance(ours, float) or not 0 < abs(ours) < math.inf:
        return 3
    resolved = math.ceil(math.log10(abs(ours) / tolerance)) + 1 if tolerance > 0 else 4
    return min(max(3, resolved, math.floor(math.log10(abs(ours))) + 1), 8)


def _shown(value: Published | None, digits: int) -> str:
    if isinstance(value, Span):
        return value.text
    if isinstance(value, frozenset):
        return ", ".join(sorted(value)) or "none"
    if pd.isna(value):
        return "undefined"
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)
