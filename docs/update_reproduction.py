"""Rewrite the tables of reproduction.md: python docs/update_reproduction.py results/*/reproduction.csv"""

import sys
from collections.abc import Iterator
from html import escape
from pathlib import Path

import pandas as pd

PAGE = Path(__file__).with_name("reproduction.md")
BEGIN, END = "<!-- begin generated -->", "<!-- end generated -->"
OUTCOMES = {"agrees": "Agree", "differs": "Differ", "not_run": "Not run"}
MOST_IN_A_LINE = 5  # a claim with more values gets a table of its own


def table(header: list[str], rows: list[list[str]]) -> Iterator[str]:
    for cells in (header, ["---"] * len(header), *rows):
        yield f"| {' | '.join(escape(cell, quote=False) for cell in cells)} |"
    yield ""


def ours(cells: pd.DataFrame) -> pd.Series:
    shown = cells["ours"].mask(cells["outcome"] == "not_run", "not run")
    return shown.mask(cells["outcome"] == "differs", "**" + shown + "**")


def outcome(cells: pd.DataFrame, reasons: list[str]) -> str:
    agreeing = (cells["outcome"] == "agrees").sum()
    text = f"{agreeing} of {len(cells)} agree" if cells["outcome"].nunique() > 1 else cells["outcome"].iloc[0]
    notes = ", ".join(str(reasons.index(reason) + 1) for reason in cells["reason"].unique() if reason)
    return text.replace("_", " ") + (f" ({notes})" if notes else "")


def grid(cells: pd.DataFrame) -> Iterator[str]:
    cells = cells.assign(text=cells["published"] + " → " + ours(cells))
    columns = list(cells["column"].unique())
    rows = [
        [str(name), *row.set_index("column")["text"].reindex(columns, fill_value="")]
        for name, row in cells.groupby("row", sort=False)
    ]
    yield from table(
        ["", *(column.rpartition(".")[2] if "_" in column else column for column in columns)], rows
    )


def section(name: str, claims: pd.DataFrame) -> Iterator[str]:
    reasons = [reason for reason in claims["reason"].unique() if reason]
    lines, grids = [], []
    for (source, statement), cells in claims.groupby(["source", "statement"], sort=False):
        names = (cells["row"] + " " + cells["column"]).str.strip()
        if len(cells) > MOST_IN_A_LINE:
            values = [statement, f"{len(cells)} values", "see below"]
            grids += [
                f"<details><summary>{source}: {escape(statement)}</summary>",
                "",
                *grid(cells),
                "</details>",
                "",
            ]
        else:
            label = f"{statement}: {'; '.join(names)}" if names.any() else statement
            values = [label, "; ".join(cells["published"]), "; ".join(ours(cells))]
        lines.append([source, *values, outcome(cells, reasons)])
    yield from (f"### {name}", "")
    yield from table(["Source", "Claim", "Published", "Ours", "Outcome"], lines)
    yield from (f"{number}. {reason}" for number, reason in enumerate(reasons, 1))
    yield from ([""] if reasons else []) + grids


def main(files: list[Path]) -> None:
    studies = {file.parent.name: pd.read_csv(file, dtype=str, keep_default_na=False) for file in files}
    counts = [
        [f"[{name}](#{name})", *(str((claims["outcome"] == key).sum()) for key in OUTCOMES)]
        for name, claims in studies.items()
    ]
    lines = [*table(["Study", *OUTCOMES.values()], counts)]
    for name, claims in studies.items():
        lines += section(name, claims)
    text = PAGE.read_text(encoding="utf-8")
    parts = [text.partition(BEGIN)[0] + BEGIN, "", *lines, END + text.partition(END)[2]]
    PAGE.write_text("\n".join(parts), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main([Path(argument) for argument in sys.argv[1:]])
