"""The text of a commented study, for a user to start from."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from identiflow.data.counts import Series, new_counts
from identiflow.data.guess import Guess
from identiflow.data.periods import DAYS, show
from identiflow.model.build import bundled_models
from identiflow.model.model import Model
from identiflow.model.names import labels_of, stem
from identiflow.model.schema import Parameter
from identiflow.study.plausibility import POPULATION

_SEED = "I0"  # its name in the bundled models, and in most others
_SIMULATED_DAYS = 120
_PLACEHOLDER_INPUTS = {"°C": 27}  # by unit
_KINDS = {"incidence": "new events in each period", "cumulative": "a running total", "prevalence": "a level"}


def study_text(
    title: str, model_name: str, model: Model, values: Mapping[str, float], data: tuple[str, Guess] | None
) -> tuple[str, list[str]]:
    """The study, and what was guessed for it. `data`: the file as the study names it, and its reading."""
    # A bundled model's population is only an example. That in a user's own model is meant.
    is_example = model_name in bundled_models()
    guesses = _population_guesses(model, values, data[1].series) if data and is_example else {}
    parameters, assumed = _parameter_lines(model, values, guesses)
    name = _observable(model, data)
    block, guessed = _file_lines(model, name, *data) if data else (_simulation_lines(model, name), [])
    observables = list(dict.fromkeys(map(stem, model.observables)))
    if others := [other for other in observables if other != stem(name)]:
        kind = _KINDS[model.observables[name].kind]
        guessed.insert(0, f"observable: {stem(name)} ({kind}; the model also has {', '.join(others)})")
    if model.inputs:
        assumed.append(
            f"inputs: {', '.join(model.inputs)} (A PLACEHOLDER: give the file of your measurements)"
        )
    ranged = (
        name for name, each in model.parameters.items() if each.range and not {name, stem(name)} & {*values}
    )
    estimated = list(dict.fromkeys(map(stem, ranged)))
    lines = [
        "# Check this study with `identiflow check`, then run it with `identiflow run`.",
        f"title: {_yaml(title)}",
        "seed: 1",
        "",
        _commented(f"model: {_yaml(model_name)}", model.title or "a bundled model's name, or a path"),
        "",
        "# A number is a known constant; a range is estimated. Lines with # show the model's own.",
        "parameters:",
        *parameters,
        "",
        _commented("data:", f"keyed by observable; this model has {', '.join(observables)}"),
        *block,
        *_input_lines(model),
        "",
        "analyses:",
        _commented(
            "  timeline: {cutoffs: 8}", "refit as the data came in, to see since when each answer holds"
        ),
        "",
        "# Every analysis runs unless you list some:",
        "# steps: [fit, structural, profile]",
    ]
    if len(estimated) > 1:
        lines += [
            "",
            "# Each scenario overrides part of the study, and the report compares them:",
            "# scenarios:",
            "#   all_free: {}",
            f"#   one_known: {{estimate: {_yaml(estimated[:1] + estimated[2:])}}}",
        ]
    return "\n".join(lines) + "\n", [*guessed, *assumed]


def _yaml(value: Any) -> str:
    """A value on one line, quoted only where YAML would read it as something else."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    plain = isinstance(value, str) and re.fullmatch(
        r"([^\W\d]|\.*/)[\w./-]*( [\w./-]+)*|\d{4}-[W\d-]+", value
    )
    if plain and value.lower() not in ("true", "false", "null"):
        return str(value)
    return json.dumps(value, ensure_ascii=False)


def _commented(line: str, comment: str) -> str:
    return f"{line:<42}  # {' '.join(comment.split())}" if comment else line


def _parameter_lines(
    model: Model, values: Mapping[str, float], guesses: Mapping[str, tuple[Any, str]]
) -> tuple[list[str], list[str]]:
    lines = []
    elements = {name: model.parameters[name] for name in values if name != stem(name)}
    for name, parameter in {**_families(model), **elements}.items():
        about = ", ".join(filter(None, [parameter.description, parameter.unit]))
        if name in values or name in guesses:
            entry, comment = (values[name], about) if name in values else guesses[name]
            lines.append(_commented(f"  {_yaml(name)}: {_yaml(entry)}", comment))
        elif entry := _own_entry(model, name, parameter):
            lines.append(_commented(f"  # {_yaml(name)}: {_yaml(entry[0])}", about))
    return lines, [f"{name}: {_yaml(entry)} ({why})" for name, (entry, why) in guesses.items()]


def _own_entry(model: Model, name: str, parameter: Parameter) -> list[Any]:
    """What a study would write to repeat the model's own range or value; nothing if that needs a table."""
    if parameter.range:
        return [{"range": [float(f"{end:.4g}") for end in parameter.range]}]
    if name in model.parameters or parameter.value is not None:
        return [parameter.date or parameter.value]
    values = {labels_of(key): each.value for key, each in model.parameters.items() if stem(key) == name}
    is_vector = all(len(labels) == 1 for labels in values)
    return [{"value": {labels[0]: value for labels, value in values.items()}}] if is_vector else []


def _families(model: Model) -> dict[str, Parameter]:
    """Each parameter as it was written, as one that spans its elements."""
    elements: dict[str, list[Parameter]] = {name: [] for name in model.written.parameters}
    for name, parameter in model.parameters.items():
        elements.get(stem(name), []).append(parameter)
    return {name: Parameter.spanning(each) for name, each in elements.items()}


def _input_lines(model: Model) -> list[str]:
    lines = ["", "inputs:"] if model.inputs else []
    for name, each in model.inputs.items():
        about = ", ".join(filter(None, [each.description, each.unit]))
        level = _PLACEHOLDER_INPUTS.get(each.unit, 1)
        lines += [
            _commented(f"  {_yaml(name)}:", about),
            _commented(f"    points: [[0, {level}]]", "A PLACEHOLDER: the same at all times"),
            _commented("    beyond: hold", "what to assume outside the measured times"),
            "    # For your measurements, replace `points` with `file`, `time` and `value`.",
        ]
    return lines


def _population_guesses(
    model: Model, values: Mapping[str, float], series: Series
) -> dict[str, tuple[Any, str]]:
    """A population large enough for the cases, and a range of first infections in proportion to it."""
    population, seed = model.parameters.get(POPULATION), model.parameters.get(_SEED)
    if population is None or population.range or (population.value or 0) <= 1:
        return {}
    guesses: dict[str, tuple[Any, str]] = {}
    cases = np.nansum(series.values) if series.counts == "new" else np.nanmax(series.values)
    ample = max(population.value or 0, 10.0 ** math.ceil(math.log10(max(10 * cases, 1))))
    size = values.get(POPULATION, ample)
    if POPULATION not in values:
        guesses[POPULATION] = (size, "A PLACEHOLDER: put your population here")
    if seed and seed.range and _SEED not in values and size / 20 > max(seed.range[0], 1):
        ends = [seed.range[0], float(f"{size / 20:.2g}")]
        guesses[_SEED] = ({"range": ends}, f"infectious at the start: up to 5% of {POPULATION}")
    return guesses


def _observable(model: Model, data: tuple[str, Guess] | None) -> str:
    """Incidence if the model has it: new counts have independent errors, and totals do not.

    A file holds one series, so it gets an observable without strata if there is one.
    """

    def rank(name: str) -> tuple[int, bool]:
        return list(_KINDS).index(model.observables[name].kind), bool(data) and name != stem(name)

    return min(model.observables, key=rank)


def _file_lines(model: Model, name: str, file: str, guess: Guess) -> tuple[list[str], list[str]]:
    series = guess.series
    keys = guess.source.model_dump(exclude_unset=True)
    counts = model.observables[name].kind == "incidence" and not (np.nan_to_num(series.values) % 1).any()
    keys["noise"] = "negative_binomial" if counts else "normal"
    why = "whole counts, which may vary more than Poisson" if counts else "least squares"
    reasons = guess.reasons | {"noise": why}
    if by := _strata_in_columns(model, name, keys.get("where", {})):
        name, reasons["by"] = stem(name), "it holds the model's labels"
        keys["where"] = {
            column: value for column, value in keys["where"].items() if column not in by.values()
        }
        keys = {key: value for key, value in (keys | {"by": by}).items() if value != {}}
    lines = [f"  {_yaml(name)}:", _commented(f"    file: {_yaml(file)}", "relative to this file")]
    for key, value in keys.items():
        lines.append(
            _commented(f"    {key}: {_yaml(value)}", f"guessed: {reasons[key]}" if key in reasons else "")
        )
    guessed = [f"{key}: {_yaml(value)} ({reasons[key]})" for key, value in keys.items() if key in reasons]
    if name != stem(name):
        guessed.append(
            f"stratum: {name} (if a column tells the strata apart, rename the block to {stem(name)}, and "
            f"replace that column's `where` with `by: {{{next(iter(model.written.strata))}: COLUMN}}`)"
        )
    if "window" not in keys:
        window, advice = [series.times[0], series.times[-1]], "the first and last time to use"
        if series.dated and not series.irregular and np.ptp(series.times).astype(int) > 2 * DAYS["year"]:
            peak = series.times[np.argmax(np.nan_to_num(new_counts(series)))]
            near = series.times[abs(series.times - peak).astype(int) <= DAYS["year"] / 2]
            window, advice = [near[0], near[-1]], "the year around the highest peak"
            guessed.append("window: all rows (they span years; a model of one outbreak needs fewer)")
        lines.append(_commented(f"    # window: [{', '.join(map(show, window))}]", advice))
    return lines, guessed


def _strata_in_columns(model: Model, name: str, where: Mapping[str, Any]) -> dict[str, str]:
    """The column that holds the labels of each stratum of an observable; nothing unless each has one."""
    by = {
        stratum: column
        for stratum, each in model.written.strata.items()
        for column, value in where.items()
        if str(value) in each.labels and set(labels_of(name)) & set(each.labels)
    }
    return by if len(by) == len(labels_of(name)) else {}


def _simulation_lines(model: Model, name: str) -> list[str]:
    last = max(round(_SIMULATED_DAYS / DAYS[model.time_unit]), 30)
    return [
        f"  {_yaml(stem(name))}:",
        _commented(
            f"    simulate: {{from: 1, to: {last}, step: 1, noise: poisson}}", "at the model's values"
        ),
        "    noise: poisson",
        "    # For your own data, replace `simulate` with:",
        "    # file: cases.csv",
        "    # time: date",
        "    # value: cases",
    ]
