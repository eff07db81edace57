"""For notebooks: files, dicts or DataFrames in, DataFrames out.

A mistake raises `InputError`; a doubt is a `UserWarning`.
"""

import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from identiflow.data.series import read_series
from identiflow.data.source import Source
from identiflow.errors import InputError, suggest
from identiflow.model.names import by_element
from identiflow.model.validation import validate
from identiflow.results import read_json, read_table
from identiflow.study.from_memory import as_file
from identiflow.study.settings import Effort

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from identiflow.problem.problem import Problem
    from identiflow.study.scenario import Scenario

StudyLike = str | Path | Mapping[str, Any]  # a file, or its keys with a DataFrame for any `file`


def read_data(file: str | Path | pd.DataFrame, **keys: Any) -> pd.DataFrame:
    """The `time` and `value` of a series, with NaN where a value is missing.

    `keys` are those of a study's data block, such as `time`, `value`, `where` and `window`.
    `attrs["notes"]` says how the file was read.
    """
    if isinstance(keys.get("window"), list | tuple):
        keys["window"] = [None if end is None else str(end) for end in keys["window"]]  # it may hold dates
    series = read_series(file if isinstance(file, pd.DataFrame) else Path(file), validate(Source, keys))
    _warn(series.warnings)
    table = pd.DataFrame({"time": series.times, "value": series.values})
    table.attrs["notes"] = series.notes
    return table


def predict(
    study: StudyLike, parameters: Mapping[str, float] | None = None, *, scenario: str | None = None
) -> pd.DataFrame:
    """The data beside the model: `observable`, `time`, `observed` and `predicted`.

    Estimated parameters that are not in `parameters` take their `value`.
    """
    from identiflow.analyses.evaluation import beside_the_data, point_at

    _, problem = _problem(study, scenario, "standard")
    given = by_element(dict(parameters if parameters is not None else {}), problem.quantity_names)
    for name in given.keys() - set(problem.quantity_names):
        raise InputError(f"'{name}' is not estimated in this scenario", hint=suggest(name, problem.names))
    return beside_the_data(problem, point_at(problem, given, "Give it in `parameters`."))


def fit(study: StudyLike, *, scenario: str | None = None, effort: Effort = "standard") -> pd.DataFrame:
    """The table `estimates.csv` of a run, by quantity, computed here and written nowhere.

    `attrs` holds the keys of `fit.json`. Only `run` says whether the data determine an estimate.
    """
    from identiflow.analyses.fit.multistart import fit_starts, sample_starts
    from identiflow.analyses.fit.optimum import summarise_fit
    from identiflow.analyses.streams import stream

    chosen, problem = _problem(study, scenario, effort)
    settings = chosen.analyses.fit
    starts = sample_starts(problem, settings.starts, stream(chosen.seed, "fit"))
    result = summarise_fit(problem, fit_starts(problem, starts, settings), settings)
    table = result.estimates.set_index("quantity")
    table.attrs = result.summary
    return table


def run(
    study: StudyLike,
    *,
    directory: str | Path = ".",
    effort: Effort = "standard",
    cores: int | None = None,
    progress: Callable[[str], None] = print,
    name: str = "study",
) -> pd.DataFrame:
    """Do what `identiflow run` does, and return the verdicts of every scenario.

    The results of a study that is a dict, and so has no file to be named after, go to `results/<name>`.
    """
    from identiflow.petab import as_study
    from identiflow.workflow.launch import run_plan
    from identiflow.workflow.layout import STATE
    from identiflow.workflow.planning import make_plan

    with as_file(study, Path(directory) / STATE / "notebook" / f"{Path(name).name}.yaml") as file:
        file = as_study(file, Path(directory), progress)
        plan = make_plan({"studies": str(file), "effort": effort}, Path(directory))
    (frozen,) = plan.studies.values()
    _warn(frozen.warnings)
    verdicts = read_results(run_plan(plan, Path(directory), cores, progress) / frozen.name)
    return verdicts[verdicts["scenario"].isin(frozen.scenarios)].reset_index(drop=True)


def read_results(folder: str | Path, table: str = "verdicts") -> pd.DataFrame:
    """A table, such as `intervals`, from every scenario in `results/<study>`, with a column `scenario`."""
    files = sorted(Path(folder).glob("*/*.csv"))
    parts = {file.parent.name: read_table(file) for file in files if table in (file.stem, file.name)}
    if not parts:
        hint = (
            suggest(table, {file.stem: file for file in files}, most=30) if files else "Give results/<study>."
        )
        raise InputError(f"no scenario has the table '{table}'", file=folder, hint=hint)
    return pd.concat(parts, names=["scenario"]).reset_index("scenario").reset_index(drop=True)


def read_posterior(folder: str | Path, *, scenario: str | None = None) -> dict[str, NDArray[np.float64]]:
    """The draws of each quantity by chain and draw, as ArviZ takes them: `arviz.summary(draws)`.

    `folder` is `results/<study>` or one scenario in it. `scenario` is needed only if several have draws.
    """
    files = [*Path(folder).glob("draws.csv"), *sorted(Path(folder).glob("*/draws.csv"))]
    found = {file.resolve().parent.name: file for file in files}
    if not found:
        raise InputError("no posterior was sampled here", file=folder, hint="Give a parameter a `prior`.")
    if scenario is None and len(found) == 1:
        (scenario,) = found
    if scenario not in found:
        problem = f"there are no draws of '{scenario}'" if scenario else "several scenarios have draws"
        raise InputError(problem, file=folder, key="scenario", hint=suggest(scenario or "", found))
    draws, summary = read_table(found[scenario]), read_json(found[scenario].with_name("posterior.json"))
    _warn([] if summary["mixed"] else ["The chains have not mixed, so these draws are not the posterior."])
    return {
        name.removeprefix("estimate."): draws[name].to_numpy(float).reshape(summary["chains"], -1)
        for name in draws.filter(regex=r"^estimate\.")
    }


def figure(folder: str | Path, name: str, *, scenario: str | None = None) -> "Figure":
    """Draw a figure of the report again from `results/<study>`, as a Matplotlib figure to change or save.

    `name` is that of its file under `figures/`, such as `fit`, `profiles` or `model_1`.
    """
    from identiflow.report.redrawing import redraw

    return redraw(Path(folder), name, scenario)


def _problem(study: StudyLike, name: str | None, effort: Effort) -> tuple["Scenario", "Problem"]:
    from identiflow.analyses.evaluation import chosen_scenario
    from identiflow.analyses.ingest.simulate import with_simulated
    from identiflow.analyses.preflight import check_study
    from identiflow.study.problem import problem_of

    with TemporaryDirectory() as folder, as_file(study, Path(folder, "study.yaml")) as file:
        checked = check_study(file, effort)
        scenario = chosen_scenario(checked.study, name)
    _warn(checked.warnings, depth=4)
    return scenario, problem_of(scenario, with_simulated(scenario, checked.observations[scenario.name]))


def _warn(sentences: Iterable[str], depth: int = 3) -> None:
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=depth)
