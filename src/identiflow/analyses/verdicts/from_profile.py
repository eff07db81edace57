"""The verdict on a quantity that has a profile."""

from identiflow.analyses.evidence import MOST_NAMED
from identiflow.analyses.profile.reading import Reading, holders, is_wide, read_interval
from identiflow.analyses.verdicts.ruling import Ruling, ranges_of
from identiflow.prose import listed, number, span
from identiflow.results import Findings, Row

_NOTICEABLY_LONGER = 1.05


def from_profile(findings: Findings, estimate: Row, interval: Row) -> Ruling:
    """Judge a quantity by its rows of estimates.csv and, at the pointwise threshold, of intervals.csv."""
    lower, upper, reading = interval["lower"], interval["upper"], read_interval(interval)
    collapsing = [name for name, noise in findings.summaries["fit"]["noise"].items() if noise["collapses"]]
    if collapsing and reading != Reading.OPEN:
        return Ruling(
            "undetermined",
            "No interval can be trusted.",
            f"The model can fit {listed(collapsing, MOST_NAMED)} exactly, so the noise cannot be estimated. "
            "Give its sd.",
        )
    match reading:
        case Reading.OPEN if lower == upper:
            return _on_plateau(findings, lower)
        case Reading.OPEN:
            return _open(estimate, interval)
        case Reading.IN_PIECES:
            answer = f"The data cannot choose between {interval['pieces']} separate ranges of values."
            return Ruling("practically_nonidentifiable", answer, f"They allow {_pieces(interval)}.")
        case Reading.HELD:
            return Ruling(
                "practically_nonidentifiable",
                "The data alone do not determine it.",
                f"Its interval, {span(lower, upper)}, comes from {ranges_of(holders(interval))}: with wider "
                f"ranges, {span(interval['relaxed_lower'], interval['relaxed_upper'])} or more would fit.",
            )
        case Reading.FAILED:
            return _failed(interval)
    return _closed(interval)


def on_bound(estimate: Row) -> Ruling:
    """Judge a parameter whose estimate lies on a bound of its range."""
    return Ruling(
        "practically_nonidentifiable",
        f"The estimate is held at {number(estimate['estimate'])} by the bound of its range, not by the data.",
    )


def _closed(interval: Row) -> Ruling:
    given = interval["lower"], interval["upper"]
    relaxed = interval["relaxed_lower"], interval["relaxed_upper"]
    if relaxed[1] - relaxed[0] > _NOTICEABLY_LONGER * (given[1] - given[0]):
        limits, detail = relaxed, f"Within {ranges_of(holders(interval))}, it spans {span(*given)}."
    else:
        limits, detail = given, ""
    width = ", but that interval is wide" if is_wide(*limits) else ""
    return Ruling("identifiable", f"The data confine it to {span(*limits)}{width}.", detail)


def _on_plateau(findings: Findings, value: float) -> Ruling:
    """On a plateau, as of min or max, a profile cannot move, so only the other profiles can tell."""
    if set(findings.tables["estimates"]["quantity"]) <= set(findings.tables["intervals"]["quantity"]):
        return Ruling("identifiable", f"It is {number(value)} at every fit that the data and ranges allow.")
    return Ruling(
        "undetermined", "It does not change near the best fit.", "Profile every parameter to look further."
    )


def _open(estimate: Row, interval: Row) -> Ruling:
    lower, upper = interval["lower"], interval["upper"]
    if interval["lower_end"] == interval["upper_end"]:
        detail = f"Every value that the ranges allow, {span(lower, upper)}, fits the data."
        if interval["pieces"] > 1:
            detail = f"Values at both ends of its range fit the data: {_pieces(interval)}."
        return Ruling("practically_nonidentifiable", "The data set it no limits.", detail)
    side, limit, end = (
        ("upper", lower, upper) if interval["upper_end"] == "range" else ("lower", upper, lower)
    )
    given = f", given {ranges_of(holders(interval))}" if holders(interval) else ""
    known = f"They show only that it is {'above' if side == 'upper' else 'below'} {number(limit)}{given}."
    if "failed" in (interval["lower_end"], interval["upper_end"]):
        known = "The other limit could not be found."
    if estimate["at_bound"]:
        return on_bound(estimate).adding(known)
    if side == "lower" and 0 <= end <= 1e-3 * estimate["estimate"]:
        return Ruling("practically_nonidentifiable", "The data allow values down to about 0.", known)
    return Ruling("practically_nonidentifiable", f"The data give no {side} limit.", known).adding(
        f"The ranges end at {number(end)}."
    )


def _failed(interval: Row) -> Ruling:
    if sides := [side for side in ("lower", "upper") if interval[f"{side}_end"] == "failed"]:
        return Ruling(
            "undetermined",
            f"The profile could not be followed to its {listed(sides)} limit.",
            "There the model could not be solved, or a fit did not converge.",
        )
    return Ruling(
        "undetermined",
        "Its limits may not come from the data.",
        f"The interval {span(interval['lower'], interval['upper'])} rests on {ranges_of(holders(interval))}, "
        "and the profile could not be followed with wider ranges.",
    )


def _pieces(interval: Row) -> str:
    limits = (piece.strip(" []").split(",") for piece in interval["piece_limits"].split(";"))
    return ", or ".join(span(float(lower), float(upper)) for lower, upper in limits)
