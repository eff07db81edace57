"""One scenario's findings, arranged as its page shows them."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from identiflow.analyses.profile.reading import Reading, read_interval
from identiflow.analyses.verdicts.witnesses import WITNESSES, dissent, gather_evidence
from identiflow.model.conditions import Conditions
from identiflow.model.model import Model
from identiflow.problem.observations import Observations
from identiflow.prose import number
from identiflow.report.equations import r0_formula
from identiflow.report.methods import Methods, describe_methods
from identiflow.report.rendering import VERDICTS
from identiflow.results import Findings, Row
from identiflow.steps import STEPS, Step
from identiflow.study.calendar import dates
from identiflow.study.scenario import Scenario
from identiflow.study.sites import site_conditions


def distinct_models(
    scenarios: Mapping[str, Scenario], observations: Mapping[str, Observations]
) -> tuple[list[tuple[Model, dict[str, Any] | None]], dict[str, int]]:
    """The models that differ in their equations or R0, each with its R0, and each scenario's number."""
    models: dict[str, tuple[Model, dict[str, Any] | None]] = {}
    numbers = {}
    for name, scenario in scenarios.items():
        structure = {
            part: value for part, value in scenario.resolved["model"].items() if part != "parameters"
        }
        given = scenario.start if isinstance(scenario.start, float | int) else 0
        sites = site_conditions(scenario, observations[name]) if name in observations else {}
        r0 = r0_formula(scenario.model, next(iter(sites.values()), Conditions(given)))
        key = repr((structure, (r0 or {}).get("equations")))
        models.setdefault(key, (scenario.model, r0))
        numbers[name] = list(models).index(key) + 1
    return list(models.values()), numbers


class ScenarioView:
    """What the templates ask of a scenario. A step's own section also asks the step's `page` module."""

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
            interval = self.findings.row("intervals", quantity=row["quantity"], threshold="pointwise")
            row["is_held"] = interval is not None and read_interval(interval) == Reading.HELD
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
    def steps(self) -> list[Step]:
        """The steps that gave their results, in the order of the registry."""
        found = {*self.findings.tables, *self.findings.summaries}
        return [step for step in STEPS if found >= {Path(file).stem for file in step.part("tables").TABLES}]

    @cached_property
    def methods(self) -> Methods:
        """The paragraph of methods for this scenario."""
        return describe_methods(self.scenario, self.observations, self.findings, self.steps)

    @property
    def witnesses(self) -> dict[str, str]:
        """The label of each method that had something to say."""
        heard = {name for row in self.verdicts for name in row["evidence"]}
        return {name: witness.label for name, witness in WITNESSES.items() if name in heard}

    @property
    def disagreements(self) -> dict[str, list[str]]:
        """Each explanation of why a method differs from a verdict, with the quantities that it is about."""
        about: dict[str, list[str]] = {}
        for row in self.verdicts:
            for explanation in dissent(row["verdict"], row["evidence"]).values():
                about.setdefault(explanation, []).append(row["quantity"])
        return about

    def moment(self, time: float, closing: bool = False) -> str:
        """A model time in words. A period that is `closing` at midnight ends on the day before."""
        unit = self.scenario.model.time_unit
        if not self.observations or not self.observations.origin:
            return f"{unit} {number(time, 6)}"
        day = dates([time - 1e-4 * closing], self.observations, unit)[0]
        return f"{day.day} {day.month_name()} {day.year}"
