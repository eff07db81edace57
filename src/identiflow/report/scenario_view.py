"""One scenario's findings, arranged as its page shows them."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from math import isnan
from pathlib import Path
from typing import Any

from identiflow.analyses.profile.reading import Reading, read_interval
from identiflow.analyses.verdicts.witnesses import WITNESSES, dissent, gather_evidence
from identiflow.drawing.multiples import by_stem
from identiflow.model.conditions import Conditions
from identiflow.model.model import R0, Model
from identiflow.model.names import stem
from identiflow.problem.observations import Observations
from identiflow.prose import number
from identiflow.report.equations import r0_formula
from identiflow.report.methods import Methods, describe_methods
from identiflow.report.paper import Estimates, estimates_table
from identiflow.report.rendering import VERDICTS
from identiflow.report.setup import ParameterRow, SeriesNotes, parameter_rows, series_notes
from identiflow.results import Findings, Row
from identiflow.steps import STEPS, Step
from identiflow.study.calendar import dates
from identiflow.study.scenario import Scenario
from identiflow.study.sites import site_conditions

Models = list[tuple[Model, dict[str, Any] | None]]  # each with what `r0_formula` says of it

_MOST_LISTED = 4  # elements of one name among the verdicts; more are folded into one row


def scenario_views(
    scenarios: Mapping[str, Scenario],
    findings: Mapping[str, Findings],
    observations: Mapping[str, Observations],
    as_read: Mapping[str, Observations] | None = None,
) -> tuple[Models, list["ScenarioView"]]:
    """Give the models that differ in their equations or R0, and a view of each scenario."""
    models, numbers = _distinct_models(scenarios, as_read or observations)
    return models, [
        ScenarioView(scenario, findings.get(name), observations.get(name), numbers[name])
        for name, scenario in scenarios.items()
    ]


def _distinct_models(
    scenarios: Mapping[str, Scenario], observations: Mapping[str, Observations]
) -> tuple[Models, dict[str, int]]:
    models: dict[str, tuple[Model, dict[str, Any] | None]] = {}
    numbers = {}
    for name, scenario in scenarios.items():
        structure = {
            part: value for part, value in scenario.resolved["model"].items() if part != "parameters"
        }
        given = scenario.start if isinstance(scenario.start, float | int) else 0
        sites = site_conditions(scenario, observations[name]) if name in observations else {}
        r0 = r0_formula(scenario.model, next(iter(sites.values()), Conditions(given)))
        if r0 and len(scenario.sites) > 1:
            r0["notes"].append(
                f"This is for {next(iter(scenario.sites))}. Each site has its own, from its own values."
            )
        key = repr((structure, scenario.model.written.parameters, (r0 or {}).get("equations")))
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
        self.names = set(
            map(stem, (*scenario.model.parameters, *scenario.model.states, *scenario.quantities))
        )
        self.is_structural = scenario.steps == ("structural",)
        self.simulated = [s.observable for s in observations.series if s.simulated] if observations else []
        self.warnings = self.findings.rows("diagnostics", status="warning")
        self.missed_optimum = self.findings.row("diagnostics", check="missed optimum")

    @cached_property
    def verdicts(self) -> list[Row]:
        """The rows of verdicts.csv with their evidence. Without data, `standing` is the structural one."""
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
        """The number of quantities with each standing."""
        return _tally(self.verdicts)

    @cached_property
    def verdict_groups(self) -> list[Row]:
        """The verdicts by name. One with many elements `is_folded`, and its row sums them up."""
        rows, groups = {row["quantity"]: row for row in self.verdicts}, []
        for name, elements in by_stem(rows).items():
            own = [rows[element] for element in elements]
            firm = [
                row["estimate"]
                for row in own
                if row["verdict"] == "identifiable" and not isnan(row["estimate"])
            ]
            groups.append(
                {"name": name, "rows": own, "is_folded": len(own) > _MOST_LISTED, "tally": _tally(own)}
                | {"extremes": (min(firm), max(firm)) if firm else None}
            )
        return groups

    @property
    def r0(self) -> Row | None:
        """The group of verdicts on R0, which has a row for each site."""
        return next((group for group in self.verdict_groups if group["name"] == R0), None)

    def meaning(self, quantity: str) -> str:
        """Describe a quantity in the words of the model file, if it has any."""
        if quantity in self.scenario.parameters:
            return self.scenario.parameters[quantity].description
        own = self.scenario.model.derived_descriptions.get(stem(quantity), "")
        return own or ("Basic reproduction number" if stem(quantity) == R0 else "")

    def unit(self, quantity: str) -> str:
        """Give the unit of a quantity, if the model file states one."""
        return self.scenario.parameters[quantity].unit if quantity in self.scenario.parameters else ""

    def kind(self, series: str) -> str:
        """Say what kind of observable a series is, or a sum of series under their bare name."""
        origins = self.scenario.series
        origin = origins.get(series) or origins[by_stem(origins)[series][0]]
        return self.scenario.model.observables[origin.observable].kind

    @cached_property
    def parameters(self) -> list[ParameterRow]:
        """The rows of the table of ranges and known values."""
        return parameter_rows(self.scenario)

    @cached_property
    def series_notes(self) -> list[SeriesNotes]:
        """How the data were read, by observable."""
        return series_notes(self.observations) if self.observations else []

    @cached_property
    def estimates(self) -> Estimates | None:
        """The table of estimates for a paper; None without a fit."""
        return estimates_table(self.scenario, self.findings) if "fit" in self.findings.summaries else None

    @property
    def headline(self) -> str:
        """One sentence on how many of the parameters are determined."""
        rows = [row for row in self.verdicts if row["kind"] != "derived"]
        standings, total = Counter(row["standing"] for row in rows), len(rows)
        good, unsettled = standings["identifiable"], standings["undetermined"]
        noun = "unknown" if any(row["kind"] == "initial_state" for row in rows) else "parameter"
        data = "The data and the priors" if self.scenario.analyses.fit.priors else "The data"
        subject = "Perfect data would" if self.is_structural else data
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

    @cached_property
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

    def closing_day(self, time: float) -> str:
        """Write in words the end of a period, on the clock of the first site."""
        return self.moment(time, closing=True)

    def moment(self, time: float, closing: bool = False, site: str = "") -> str:
        """Write a model time at a site in words. A period `closing` at midnight ends on the day before."""
        unit = self.scenario.model.time_unit
        if not self.observations or not self.observations.timing(site).origin:
            return f"{unit} {number(time, 6)}"
        day = dates([time - 1e-4 * closing], self.observations, unit, site)[0]
        return f"{day.day} {day.month_name()} {day.year}"


def _tally(verdicts: list[Row]) -> dict[str, int]:
    counts = Counter(row["standing"] for row in verdicts)
    return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}
