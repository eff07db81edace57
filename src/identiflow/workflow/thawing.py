"""From a frozen study back to the objects that the report and the claims work with."""

from pathlib import Path

from identiflow.model.document import Section
from identiflow.study.load import Study
from identiflow.study.scenario import build_scenario
from identiflow.workflow.plan import FrozenStudy


def thaw(study: FrozenStudy) -> Study:
    """Build the models and settings of a frozen study, without reading any of its files."""
    return Study(
        name=study.name,
        path=Path(study.file),
        title=study.title,
        description=study.description,
        scenarios={name: build_scenario(name, each.document) for name, each in study.scenarios.items()},
        document=Section({"claims": study.claims}),
        files=(),
    )
