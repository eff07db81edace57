"""The table of estimates, as text and as LaTeX, to paste into a paper.

Away from the report nothing would warn a reader, so only an identifiable quantity has its estimate printed.
"""

import re
from dataclasses import dataclass
from math import isnan

from numpy import fmax, fmin
from pylatexenc.latexencode import unicode_to_latex

from identiflow.analyses.profile.reading import holders
from identiflow.drawing.notation import split_name
from identiflow.prose import number, span
from identiflow.report.rendering import VERDICTS
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

_NOTHING = "–"
_POWER = re.compile(r"\b(\d(?:\.\d+)?)e([-+])0*(\d+)\b")
_ROWS_ON_A_PAGE = 40


@dataclass(frozen=True)
class Estimates:
    """A table whose cells are plain text. The first of each row is the name of a quantity."""

    caption: str
    headings: list[str]
    rows: list[list[str]]

    @property
    def text(self) -> str:
        """The table with tabs between its cells, which word processors and spreadsheets split at."""
        lines = ["\t".join(" ".join(cell.split()) for cell in row) for row in (self.headings, *self.rows)]
        return "\n".join([*lines, "", self.caption])

    @property
    def latex(self) -> str:
        """The table as LaTeX that needs no package. A float cannot break, so a long one is cut in parts."""
        lines = []
        for first in range(0, len(self.rows), _ROWS_ON_A_PAGE):
            body = [
                [_latex_name(name), *map(latex, rest)] for name, *rest in self.rows[first:][:_ROWS_ON_A_PAGE]
            ]
            head, *cells = (" & ".join(row) + r" \\" for row in [list(map(latex, self.headings)), *body])
            caption = "Estimates, continued." if first else latex(self.caption)
            lines += [r"\begin{table}", r"\centering\small", rf"\caption{{{caption}}}"]
            lines += [rf"\begin{{tabular}}{{{'l' * len(self.headings)}}}", r"\hline", head, r"\hline", *cells]
            lines += [r"\hline", r"\end{tabular}", r"\end{table}"]
        return "\n".join(lines)


def estimates_table(scenario: Scenario, findings: Findings) -> Estimates:
    """Tabulate each quantity with its unit, estimate, interval and verdict. There must be a fit."""
    profile = findings.summaries.get("profile")
    columns: dict[str, list[str]] = {}
    for row in findings.rows("verdicts"):
        if (name := row["quantity"]) not in scenario.quantities:
            continue
        is_firm = row["verdict"] == "identifiable" and not isnan(row["estimate"])
        is_constant = (findings.row("estimates", quantity=name) or {}).get("constant")
        cells = {
            "Quantity": name,
            "Unit": scenario.parameters[name].unit if name in scenario.parameters else "",
            "Estimate": number(row["estimate"]) if is_firm else _NOTHING,
            f"{100 * profile['confidence']:g}% interval" if profile else "": _interval(findings, row),
            "Verdict": "From known values"
            if is_constant
            else VERDICTS[row["verdict"]][0] + ", but wide" * row["wide"],
        }
        for heading, cell in cells.items():
            columns.setdefault(heading, []).append(cell)
    columns = {heading: cells for heading, cells in columns.items() if heading and any(cells)}
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Estimates(_caption(scenario, findings, _NOTHING in columns["Estimate"]), list(columns), rows)


def latex(text: str) -> str:
    """Escape text for LaTeX, and set minus signs and powers of ten as mathematics."""
    escaped = unicode_to_latex(" ".join(text.replace('"', "''").split()), unknown_char_warning=False)
    escaped = escaped.replace("|", r"{\textbar}")
    escaped = _POWER.sub(lambda m: rf"${m[1]}\times10^{{{m[2].strip('+')}{m[3]}}}$", escaped)
    return re.sub(r"(?<![\w{-])-(?=\$?\d)", r"\\ensuremath{-}", escaped)


def _interval(findings: Findings, row: Row) -> str:
    """A limit is printed only if the data set it: never the end of a range, or one that a range holds."""
    ends = (row["lower_end"], row["upper_end"])
    if not (interval := findings.row("intervals", quantity=row["quantity"], threshold="pointwise")):
        return _NOTHING
    if row["verdict"] == "identifiable" and ends == ("crossing", "crossing"):
        return span(
            fmin(row["lower"], interval["relaxed_lower"]), fmax(row["upper"], interval["relaxed_upper"])
        )
    if row["verdict"] == "practically_nonidentifiable" and not holders(interval):
        if ends == ("crossing", "range"):
            return f"above {number(row['lower'])}"
        if ends == ("range", "crossing"):
            return f"below {number(row['upper'])}"
    return _NOTHING


def _caption(scenario: Scenario, findings: Findings, withheld: bool) -> str:
    simulated = any(series.simulate for series in scenario.data.values())
    sentences = [
        "Estimates"
        + " from simulated data" * simulated
        + ", with pointwise profile-likelihood intervals" * ("profile" in findings.summaries)
        + "."
    ]
    firm = {row["quantity"] for row in findings.rows("verdicts", verdict="identifiable")}
    if any(
        holders(row) for row in findings.rows("intervals", threshold="pointwise") if row["quantity"] in firm
    ):
        sentences.append(
            "A limit that the range of another parameter held was sought again with wider ranges."
        )
    if scenario.analyses.fit.priors:
        sentences.append("The estimates, intervals and verdicts come from the data and the priors together.")
    if withheld:
        sentences.append("No estimate is given for a quantity that the data were not shown to determine.")
    if findings.rows("diagnostics", status="warning", narrows_intervals=True):
        sentences.append("The checks of the fit suggest that the intervals are too narrow.")
    return " ".join(sentences)


def _latex_name(name: str) -> str:
    if not (parts := split_name(name)):
        return latex(name)
    letter = re.sub(r"\\ensuremath\{(.*)\}", r"\1", unicode_to_latex(parts[0], non_ascii_only=True))
    return f"${letter}$" + (rf"\textsubscript{{{latex(parts[1])}}}" if parts[1] else "")
