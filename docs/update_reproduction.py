"""Rewrite the generated part of reproduction.md from the results of `make papers`.

Usage: python docs/update_reproduction.py [FOLDER THAT HOLDS results/]

The studies' claims are compared with the results afresh, so an edited reason needs no new run. The exit
status is 1 if a value was not checked, or differs without a reason.
"""

import subprocess
import sys
from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path

import pandas as pd
from ruamel.yaml import YAML

from identiflow.analyses.comparison.claims import check_claims
from identiflow.analyses.comparison.tally import ClaimTally
from identiflow.results import read_findings
from identiflow.study.claims import load_claims
from identiflow.study.load import load_study

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "reproduction.md"
BEGIN, END = "<!-- begin generated -->", "<!-- end generated -->"
AUTHORS_STUDY = ROOT / "tests" / "papers" / "nathe_authors_counts.yaml"
AUTHORS_COUNTS = ROOT.parent / "shared" / "cases" / "nathe_poisson_counts.csv"
MOST_IN_A_LINE = 5  # a claim with more values gets a table of its own


def compared(study: Path, results: Path) -> pd.DataFrame:
    """Compare a study's claims with its finished results, as reproduction.csv does."""
    folder = results / study.stem
    if not (folder / "reproduction.csv").is_file():
        sys.exit(f"{folder} holds no finished run. Run `make papers` first.")
    loaded = load_study(study)
    findings = {name: read_findings((folder / name).glob("*.*")) for name in loaded.scenarios}
    return check_claims(load_claims(loaded), findings)


def table(header: list[str], rows: list[list[str]]) -> Iterator[str]:
    """Write a Markdown table."""
    for cells in (header, ["---"] * len(header), *rows):
        yield f"| {' | '.join(escape(cell, quote=False) for cell in cells)} |"
    yield ""


def counts(studies: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    """Count each study's claims, values and reasons, and add them up."""
    columns = {
        "Claims: agree": ("claims", "agrees"),
        "in part": ("claims", "partly"),
        "differ": ("claims", "differs"),
        "Values: agree": ("values", "agrees"),
        "differ ": ("values", "differs"),
        "Reason: shown": ("evidence", "shown"),
        "conjecture": ("evidence", "conjecture"),
    }
    numbers = {}
    for name, cells in studies.items():
        tally = ClaimTally.of(cells.to_dict("records"))
        numbers[f"[{name}](#{name})"] = [getattr(tally, kind)[key] for kind, key in columns.values()]
    numbers["**All**"] = [sum(column) for column in zip(*numbers.values(), strict=True)]
    yield from table(["Study", *columns], [[name, *map(str, row)] for name, row in numbers.items()])


def ours(cells: pd.DataFrame) -> pd.Series:
    """Give our values, with those that differ in bold and followed by the number of their reason."""
    shown = cells["ours"].mask(cells["outcome"] == "not_run", "not run")
    return shown.mask(cells["outcome"] == "differs", "**" + shown + "** (" + cells["note"] + ")")


def outcome(cells: pd.DataFrame) -> str:
    """Say how many of a claim's values agree."""
    if cells["outcome"].nunique() > 1:
        return f"{(cells['outcome'] == 'agrees').sum()} of {len(cells)} agree"
    return cells["outcome"].iloc[0].replace("_", " ")


def grid(cells: pd.DataFrame) -> Iterator[str]:
    """Lay out a claim's values as the paper's table has them."""
    cells = cells.assign(text=cells["published"] + " → " + ours(cells))
    columns = list(cells["column"].unique())
    rows = [
        [str(name), *row.set_index("column")["text"].reindex(columns, fill_value="")]
        for name, row in cells.groupby("row", sort=False)
    ]
    yield from table(["", *(each.rpartition(".")[2] if "_" in each else each for each in columns)], rows)


def reasons(cells: pd.DataFrame) -> Iterator[str]:
    """List each reason once, with its evidence and the number of values that it covers."""
    for note, covered in cells[cells["note"] != ""].groupby("note", sort=False):
        first, count = covered.iloc[0], len(covered)
        mark = {"shown": "Shown", "conjecture": "Conjecture"}.get(first["evidence"], "Unexplained")
        test = f" Test: `{first['shown_by']}`." if first["shown_by"] else ""
        yield f"{note}. **{mark}** ({count} value{'s' * (count > 1)}). {first['reason']}{test}"


def section(name: str, claims: pd.DataFrame) -> Iterator[str]:
    """Write a study's claims, then its reasons, then its larger tables."""
    texts = [text for text in claims["reason"].unique() if text]
    claims = claims.assign(note=[str(texts.index(text) + 1) if text else "" for text in claims["reason"]])
    lines, grids = [], []
    for (source, statement), cells in claims.groupby(["source", "statement"], sort=False):
        names = (cells["row"] + " " + cells["column"]).str.strip()
        if len(cells) > MOST_IN_A_LINE:
            values = [statement, f"{len(cells)} values", "see below"]
            title = f'<details markdown="1"><summary>{source}: {escape(statement)}</summary>'
            grids += [title, "", *grid(cells), "</details>", ""]
        else:
            label = f"{statement}: {'; '.join(names)}" if names.any() else statement
            values = [label, "; ".join(cells["published"]), "; ".join(ours(cells))]
        lines.append([source, *values, outcome(cells)])
    yield from (f"### {name}", "")
    yield from table(["Source", "Claim", "Published", "Ours", "Outcome"], lines)
    yield from reasons(claims)
    yield from ([""] if texts else []) + grids


def publish(studies: Mapping[str, pd.DataFrame], page: Path) -> None:
    """Rewrite the page's generated part, then exit with a list of any values that are not accounted for."""
    lines = [*counts(studies), *(line for name, cells in studies.items() for line in section(name, cells))]
    text = page.read_text(encoding="utf-8")
    parts = [text[: text.index(BEGIN)] + BEGIN, "", *lines, text[text.index(END) :]]
    page.write_text("\n".join(parts), encoding="utf-8")
    gaps = [
        f"  {name}, {cell.scenario}, {cell.claim}: published {cell.published}, "
        f"ours {cell.ours or 'not run'}. {cell.reason}"
        for name, cells in studies.items()
        for cell in cells.itertuples()
        if cell.outcome == "not_run" or cell.evidence == "none"
    ]
    if gaps:
        sys.exit(
            "\n".join([f"{page.name} is not fit to publish. These values are not accounted for:", *gaps])
        )


def main(folder: Path) -> None:
    """Publish the papers' studies, and run and add the one on the authors' counts if those are present."""
    files = YAML(typ="safe").load(ROOT / "config" / "papers.yaml")["studies"]
    studies = {Path(file).stem: compared(ROOT / file, folder / "results") for file in files}
    if AUTHORS_COUNTS.is_file():
        command = [sys.executable, "-m", "identiflow", "run", AUTHORS_STUDY, "--directory", folder]
        subprocess.run(command, check=True)
        studies[AUTHORS_STUDY.stem] = compared(AUTHORS_STUDY, folder / "results")
    else:
        print(f"{AUTHORS_STUDY.stem} is left out, because {AUTHORS_COUNTS} is absent.", file=sys.stderr)
    publish(studies, PAGE)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT)
