"""Finds every mistake in a study that can be found without running anything."""

from dataclasses import dataclass
from pathlib import Path

from identiflow.data.download import fetch
from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.problem.observations import Observations
from identiflow.study.claims import load_claims
from identiflow.study.ingest import ingest, remote_files, timing_warnings
from identiflow.study.load import Study, load_study
from identiflow.study.plausibility import check_constants, model_warnings
from identiflow.study.scenario import Scenario
from identiflow.study.settings import Effort
from identiflow.study.sites import site_conditions
from identiflow.symbolic.r0 import ReproductionNumber, reproduction_number

_LONGEST_FORMULA = 200


@dataclass(frozen=True)
class Checked:
    """A study in which no mistake was found, and what was read and derived in looking for one."""

    study: Study
    observations: dict[str, Observations]  # by scenario
    r0: dict[str, str]  # the formula, for each scenario that has one short one for all its sites
    r0_warnings: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        """What is allowed but may well be a slip, each in a sentence or two."""
        found = [
            f"{series.observable}: {warning}"
            for observations in self.observations.values()
            for series in observations.series
            for warning in series.warnings
        ]
        found += [doubt for scenario in self.study.scenarios.values() for doubt in model_warnings(scenario)]
        return list(
            dict.fromkeys(
                [*found, *self.r0_warnings, *timing_warnings(self.study.scenarios, self.observations)]
            )
        )


def check_study(path: Path, effort: Effort = "standard") -> Checked:
    """Load a study, fetch and read all its data, and raise `InputError` at the first mistake."""
    study = load_study(path, effort)
    load_claims(study)
    observations, formulas, doubts = {}, {}, list[str]()
    for name, scenario in study.scenarios.items():
        if name.casefold() == "figures":
            with at(study.document, "scenarios", name):
                raise InputError("this is the folder of the study's figures", hint="Choose another name.")
        try:
            check_constants(scenario)
            with at(scenario.document, "data"):
                downloads = {remote: fetch(remote) for remote in remote_files(scenario)}
            observations[name] = ingest(scenario, downloads)
            for step in scenario.steps:
                getattr(scenario.analyses, step).check_data(scenario, observations[name])
            with at(scenario.document["model"], "infected"):
                numbers = _reproduction_numbers(scenario, observations[name])
        except InputError as error:
            if len(study.scenarios) > 1:
                error.problem += f" (in scenario '{name}')"
            raise
        doubts += [warning for number in numbers for warning in number.warnings]
        common = {number.formula for number in numbers}
        if len(common) == 1 and None not in common and len(formula := str(*common)) <= _LONGEST_FORMULA:
            formulas[name] = formula
    return Checked(study, observations, formulas, tuple(doubts))


def _reproduction_numbers(scenario: Scenario, observations: Observations) -> list[ReproductionNumber]:
    numbers = []
    for site, conditions in site_conditions(scenario, observations).items():
        try:
            numbers.append(reproduction_number(scenario.model, conditions))
        except InputError as error:
            error.problem += f" (at {site})" if site else ""
            raise
    return list(filter(None, numbers))
