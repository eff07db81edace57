"""A scenario's parameters and data as the report lists them, with the elements of one name together."""

from dataclasses import dataclass

from identiflow.drawing.multiples import by_stem
from identiflow.model.schema import Parameter
from identiflow.problem.observations import Observations, ObservedSeries
from identiflow.study.scenario import Scenario

_MOST_LISTED = 4  # elements of one name that get a row each


@dataclass(frozen=True)
class ParameterRow:
    """One parameter, or several elements of one that are all known or all estimated within one range."""

    name: str
    count: int
    is_estimated: bool
    parameter: Parameter  # the first of them
    values: tuple[float, ...]  # their lowest and highest, or one if those are equal, or none


@dataclass(frozen=True)
class SeriesNotes:
    """The series of one observable, with the notes on reading them that all have in common."""

    name: str
    series: list[ObservedSeries]
    common: list[str]


def parameter_rows(scenario: Scenario) -> list[ParameterRow]:
    """List the parameters. Many elements of one name share a row where they are treated alike."""
    rows, estimated = [], set(scenario.estimate)
    for name, elements in by_stem(scenario.parameters).items():
        alike: dict[object, list[str]] = {}
        for element in elements:
            key = (element in estimated, scenario.parameters[element].range)
            alike.setdefault(key if len(elements) > _MOST_LISTED else element, []).append(element)
        for own in alike.values():
            values = sorted({x for each in own if (x := scenario.parameters[each].value) is not None})
            extremes = tuple(dict.fromkeys(values[:1] + values[-1:]))
            label = own[0] if len(own) == 1 else name
            rows.append(
                ParameterRow(label, len(own), own[0] in estimated, scenario.parameters[own[0]], extremes)
            )
    return rows


def series_notes(observations: Observations) -> list[SeriesNotes]:
    """Group the series by their observable, so that a note on a shared file is printed once."""
    named, groups = {series.observable: series for series in observations.series}, []
    for name, elements in by_stem(named).items():
        own = [named[element] for element in elements]
        common = [note for note in own[0].notes if all(note in each.notes for each in own)]
        groups.append(SeriesNotes(elements[0] if len(own) == 1 else name, own, common))
    return groups
