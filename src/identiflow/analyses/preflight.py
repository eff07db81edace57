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
from identiflow.study.settings import Effort
from identiflow.study.sites import site_conditions
from identiflow.symbolic.r0 import reproduction_number

_LONGEST_FORMULA = 200


@dataclass(frozen=True)
class Checked:
    """A study in which no mistake was found, and what was read and derived in looking for one."""

    study: Study
    observations: dict[str, Observations]  # by scenario
    r0: dict[str, str]  # the formula, for each scenario that has a short one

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
        return list(dict.fromkeys([*found, *timing_warnings(self.study.scenarios, self.observations)]))


def check_study(path: Path, effort: Effort = "standard") -> Checked:
    """Load a study, fetch and read all its data, and raise `InputError` at the first mistake."""
    study = load_study(path, effort)
    load_claims(study)
    observations, formulas = {}, {}
    for name, scenario in study.scenarios.items():
        if name.casefold() == "figures":
            with at(study.document, "scenarios", name):
                raise InputError("this is the folder of the study's figures", hint="Choose another name.")
        try:
            check_constants(scenario)
            with at(scenario.document, "data"):
                downloads = {remote: fetch(remote) for remote in remote_files(scenario)}
            observations[name] = ingest(scenario, downloads)
            with at(scenario.document["model"], "infected"):
                first, *_ = site_conditions(scenario, observations[name]).values()
                r0 = reproduction_number(scenario.model, first)
        except InputError as error:
            if len(study.scenarios) > 1:
                error.problem += f" (in scenario '{name}')"
            raise
        if r0 and r0.formula is not None and len(formula := str(r0.formula)) <= _LONGEST_FORMULA:
            formulas[name] = formula
    return Checked(study, observations, formulas)
