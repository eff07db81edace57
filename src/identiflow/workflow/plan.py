"""The studies of a run as plain values, and the part of them that each rule depends on."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Self

from identiflow.steps import STEPS
from identiflow.workflow.layout import RESULTS, has_data, result_files

if TYPE_CHECKING:
    from identiflow.study.settings import Effort

_WORDS = ("title", "description", "unit")


@dataclass(frozen=True)
class ScenarioPlan:
    document: dict[str, Any]
    steps: list[str]
    files: dict[str, dict[str, str]]  # by observable: path, sha256, and url if it is downloaded
    chunks: dict[str, int]  # by step

    @property
    def simulates(self) -> bool:
        return any("simulate" in series for series in self.document["data"].values())

    def part(self, rule: str) -> dict[str, Any]:
        """The smallest document from which a rule can work. It runs again exactly when this changes."""
        whole = self.document
        steps, analyses = self._steps_and_analyses(rule)
        part = {key: whole[key] for key in ("seed", "estimate", "start") if key in whole} | {
            "model": _model(whole["model"], labelled=rule == "figures"),
            "data": {name: self._series(name, rule) for name in whole["data"]},
            "steps": steps,
            "analyses": {name: whole["analyses"][name] for name in analyses if name in whole["analyses"]},
        }
        if "predictions" in steps and "interventions" in whole:
            part["interventions"] = {k: _without(v, _WORDS) for k, v in whole["interventions"].items()}
        return part

    def _steps_and_analyses(self, rule: str) -> tuple[list[str], list[str]]:
        """The steps that a rule must know of, and the analyses whose settings it may read."""
        if rule == "ingest":
            return ["fit"], []  # any step that needs data
        if rule in ("verdicts", "figures"):
            return self.steps, self.steps
        (step,) = (step for step in STEPS if step.name == rule)
        steps = [name for name in self.steps if name in (rule, *step.needs)]
        return steps, [rule, *(step.follows if rule == "design" else ())]

    def _series(self, observable: str, rule: str) -> dict[str, Any]:
        """A file is named by its hash, so that it counts as changed only when its bytes have."""
        series = self.document["data"][observable]
        if rule == "ingest":
            return series | ({"file": self.files[observable]["sha256"]} if observable in self.files else {})
        if rule == "structural":
            return {}
        placeholder = {"file": "data.csv"} if observable in self.files else {}
        return {key: series[key] for key in ("noise", "simulate") if key in series} | placeholder


@dataclass(frozen=True)
class StudyPlan:
    file: str
    texts: list[str]  # the hash of each YAML file that it was read from
    claims: list[dict[str, Any]]
    scenarios: dict[str, ScenarioPlan]


@dataclass(frozen=True)
class Plan:
    effort: "Effort"
    has_msolve: bool
    studies: dict[str, StudyPlan]

    def tables(self, study: str, scenario: str) -> list[str]:
        steps = self.studies[study].scenarios[scenario].steps
        return [str(RESULTS / study / scenario / name) for name in result_files(steps)]

    def figures(self, study: str) -> list[str]:
        scenarios = self.studies[study].scenarios
        return [str(RESULTS / study / name / "figures") for name, s in scenarios.items() if has_data(s.steps)]

    def url(self, path: str) -> str:
        """The address of the download that is kept at this path."""
        scenarios = [scenario for study in self.studies.values() for scenario in study.scenarios.values()]
        return next(file["url"] for each in scenarios for file in each.files.values() if file["path"] == path)

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Self:
        record = json.loads(text)
        for study in record["studies"].values():
            study["scenarios"] = {name: ScenarioPlan(**each) for name, each in study["scenarios"].items()}
        record["studies"] = {name: StudyPlan(**each) for name, each in record["studies"].items()}
        return cls(**record)


def _model(model: Mapping[str, Any], labelled: bool) -> dict[str, Any]:
    """Without the words that no calculation reads. Figures are labelled with some of them."""
    bare = _without(model, _WORDS)
    for section in () if labelled else ("parameters", "observables"):
        bare[section] = {name: _without(entry, _WORDS) for name, entry in model[section].items()}
    return bare


def _without(entry: Any, keys: Iterable[str]) -> Any:
    return {k: v for k, v in entry.items() if k not in keys} if isinstance(entry, Mapping) else entry
