"""One scenario's findings, arranged as its page shows them."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from identiflow.analyses.evidence import gather_evidence, number
from identiflow.analyses.remedies import SEPARATOR, order_remedies
from identiflow.model.model import Model
from identiflow.report.equations import r0_formula
from identiflow.report.figures.fit import MOST_STATES
from identiflow.report.levels import level_labels
from identiflow.report.methods import Methods, describe_methods
from identiflow.report.rendering import VERDICTS
from identiflow.results import Findings
from identiflow.study.calendar import dates
from identiflow.study.observations import Observations
from identiflow.study.scenario import Scenario

Row = dict[str, Any]


def distinct_models(scenarios: Mapping[str, Scenario]) -> tuple[list[Model], dict[str, int]]:
    """The models that differ in their equations or their formula of R0, and each scenario's number."""
    models: dict[str, Model] = {}
    numbers = {}
    for name, scenario in scenarios.items():
        structure = {
            part: value for part, value in scenario.resolved["model"].items() if part != "parameters"
        }
        key = repr((structure, (r0_formula(scenario.model) or {}).get("equations")))
        models.setdefault(key, scenario.model)
        numbers[name] = list(models).index(key) + 1
    return list(models.values()), numbers


class ScenarioView:
    drawn_states = MOST_STATES

    def __init__(
        self,
        scenario: Scenario,
        findings: Findings | None,
        observations: Observations | None,
        model_number: int,
    ) -> None:
        self.scenario, self.observations, self.model_number = scenario, observations, model_number
        self.findings = findings or Findings()
        self.is_finished = "verdicts" in self.findings.tables
        self.name, self.title = scenario.name, scenario.title or scenario.name
        self.anchor = f"s-{scenario.name}"
        self.names = {*scenario.model.parameters, *scenario.model.states, *scenario.quantities}
        self.is_structural = scenario.steps == ("structural",)
        self.simulated = [s.observable for s in observations.series if s.simulated] if observations else []
        self.warnings = self.findings.rows("diagnostics", status="warning")
        self.missed_optimum = self.findings.row("diagnostics", check="missed optimum")

    @cached_property
    def verdicts(self) -> list[Row]:
        """Without data, a quantity's standing is its structural one."""
        rows = self.findings.rows("verdicts")
        for row in rows:
            row["evidence"] = gather_evidence(self.findings, row["quantity"])
            row["standing"] = row["verdict"]
            if self.is_structural and (said := row["evidence"].get("structural")) and said.stance == "yes":
                row["standing"] = "identifiable"
        return rows

    @property
    def tally(self) -> dict[str, int]:
        counts = Counter(row["standing"] for row in self.verdicts)
        return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}

    @property
    def headline(self) -> str:
        rows = [row for row in self.verdicts if row["kind"] != "derived"]
        standings, total = Counter(row["standing"] for row in rows), len(rows)
        good, unsettled = standings["identifiable"], standings["undetermined"]
        noun = "unknown" if any(row["kind"] == "initial_state" for row in rows) else "parameter"
        subject = "Perfect data would" if self.is_structural else "The data"
        every = f"the {noun}" if total == 1 else f"both {noun}s" if total == 2 else f"all {total} {noun}s"
        if unsettled == total:
            return f"These analyses leave it open whether the data determine the {noun}{'s' * (total > 1)}."
        if total == 1 and not good:
            return f"{subject} {'not' if self.is_structural else 'do not'} determine {every}."
        share = every if good == total else f"{good or 'none'} of the {total} {noun}s"
        if unsettled and not good:
            return (
                f"{subject} {'not' if self.is_structural else 'do not'} determine {total - unsettled} of the "
                + (f"{total} {noun}s; for {unsettled} the question is open.")
            )
        unproven = any(
            row["global"] != "identifiable" for row in self.findings.rows("structural", local="identifiable")
        )
        caveat = ", at least locally" if self.is_structural and good and unproven else ""
        return f"{subject} determine {share}{caveat}" + (
            f"; for {unsettled} the question is open." if unsettled else "."
        )

    @cached_property
    def methods(self) -> Methods:
        return describe_methods(self.scenario, self.observations, self.findings)

    @property
    def errors_by_level(self) -> tuple[list[str], dict[str, list[Row]]]:
        """The levels' labels, and each quantity's row at each."""
        by_quantity: dict[str, list[Row]] = {}
        for row in self.findings.rows("monte_carlo"):
            by_quantity.setdefault(row["quantity"], []).append(row)
        return level_labels(self.findings.summaries["monte_carlo"]), by_quantity

    @cached_property
    def remedies(self) -> list[Row]:
        if "remedies" not in self.findings.tables or self.findings.tables["remedies"].empty:
            return []
        influence: dict[str, float] = {}
        for row in self.findings.rows("sensitivity", method="sobol"):
            if row["output"] in self.scenario.data:
                influence[row["parameter"]] = max(row["total"], influence.get(row["parameter"], 0))
        rows = order_remedies(self.findings.tables["remedies"], influence).to_dict("records")
        for row in rows:
            for key in ("quantities", "resolves"):
                row[key] = row[key].split(SEPARATOR) if isinstance(row[key], str) and row[key] else []
        return rows

    @property
    def best_measurements(self) -> dict[str, list[Row]]:
        """For each target, its three best options other than measuring it directly."""
        options: dict[str, list[Row]] = {}
        for row in self.findings.rows("measurements"):
            if (row["kind"], row["measurement"]) != ("parameter", row["target"]):
                options.setdefault(row["target"], []).append(row)
        return {
            target: [row for row in rows[:3] if row["narrowing"] >= 1] for target, rows in options.items()
        }

    @property
    def best_series(self) -> Row | None:
        """The further data that narrow the targets most on average, if any narrow them by a twentieth."""
        table = self.findings.tables["measurements"]
        gains = table[table["kind"] != "parameter"].groupby(["kind", "measurement"])["narrowing"].mean()
        return dict(zip(gains.index.names, gains.idxmax(), strict=True)) if (gains >= 5).any() else None

    @property
    def disagreements(self) -> dict[str, list[str]]:
        """Each explanation once, with the quantities that it is about."""
        about: dict[str, list[str]] = {}
        for row in self.verdicts:
            if isinstance(row["disagreements"], str):
                for explanation in re.split(r"(?<=\.) ", row["disagreements"]):
                    about.setdefault(explanation, []).append(row["quantity"])
        return {explanation: names for explanation, names in about.items() if explanation}

    @property
    def structural_groups(self) -> list[list[Row]]:
        """Quantities with the same verdict for the same reason share a row. Symmetries are listed apart."""
        groups: dict[tuple[str, ...], list[Row]] = {}
        for row in self.findings.rows("structural"):
            for symmetry in self.findings.summaries["structural"]["symmetries"]:
                row["reason"] = row["reason"].replace(symmetry, "").strip()
            groups.setdefault((row["local"], row["global"], row["reason"]), []).append(row)
        return list(groups.values())

    def sampled(self, quantity: str) -> Row | None:
        """The distribution of a computed quantity over the ranges."""
        values = self.findings.tables["sensitivity_quantities"][f"estimate.{quantity}"].dropna()
        if values.nunique() < 2:
            return None
        lower, median, upper = values.quantile([0.025, 0.5, 0.975])
        return {"lower": lower, "median": median, "upper": upper, "above_one": (values > 1).mean()}

    def across_sets(self, quantity: str) -> Row | None:
        """A quantity over the parameter sets that the interventions were run with."""
        table = self.findings.tables["intervention_sets"].drop_duplicates("set")
        if (values := table.get(f"estimate.{quantity}")) is None or values.isna().all():
            return None
        return {"lower": values.min(), "upper": values.max(), "undefined": int(values.isna().sum())}

    def moment(self, time: float, closing: bool = False) -> str:
        """A model time in words. A period that is `closing` at midnight ends on the day before."""
        unit = self.scenario.model.time_unit
        if not self.observations or not self.observations.origin:
            return f"{unit} {number(time, 6)}"
        day = dates([time - 1e-4 * closing], self.observations, unit)[0]
        return f"{day.day} {day.month_name()} {day.year}"
