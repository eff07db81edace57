"""From a parameter as it was written to its elements: one for each stratum, piece of time and site."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from identiflow.errors import InputError, suggest
from identiflow.model.document import Section, at
from identiflow.model.expressions import is_date, parse_number
from identiflow.model.names import labels_of, stem
from identiflow.model.schema import Parameter, ParameterSpec, ParameterTraits, formula_text
from identiflow.model.strata import (
    PART_RANK,
    SITE_RANK,
    LabelAxis,
    Labels,
    Position,
    cells,
    numbered,
    position_of,
)
from identiflow.model.tables import names_a_table, with_table

_Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class ParameterFamily:
    """All the elements of one parameter.

    `nesting` holds its axes in the order in which lists of values are nested; the keys of `elements` follow
    the sorted `axes`, as names do.
    """

    name: str
    nesting: tuple[LabelAxis, ...]
    elements: Mapping[Labels, Parameter]

    @property
    def axes(self) -> tuple[LabelAxis, ...]:
        """Its strata, then its pieces if it changes, then `site` or labels of sites."""
        return tuple(sorted(self.nesting))

    @property
    def model_axes(self) -> tuple[LabelAxis, ...]:
        """The axes that the model knows of: one run sees one element along each of the others."""
        return tuple(axis for axis in self.axes if axis.rank < SITE_RANK)

    @property
    def site_axes(self) -> tuple[LabelAxis, ...]:
        """`site`, or the labels of sites, by which it differs."""
        return tuple(axis for axis in self.axes if axis.rank >= SITE_RANK)

    def at_site(self, site: Position) -> "ParameterFamily":
        """The elements that a site with these labels sees, under the model's names."""
        own = tuple(site[axis] for axis in self.site_axes)
        elements = {cell: self.elements[cell + own] for cell in cells(self.model_axes)}
        return ParameterFamily(self.name, tuple(a for a in self.nesting if a.rank < SITE_RANK), elements)

    def common(self) -> dict[Labels, Parameter]:
        """Each element of the model, with a range that spans those of all sites and the value they share."""
        if not self.site_axes:
            return dict(self.elements)
        sites = list(cells(self.site_axes))
        return {
            cell: Parameter.spanning([self.elements[cell + site] for site in sites])
            for cell in cells(self.model_axes)
        }


def read_parameters(
    specs: Mapping[str, ParameterSpec], document: Mapping[str, Any], axes: Mapping[str, LabelAxis]
) -> dict[str, ParameterFamily]:
    """The families of a model's parameters. An entry such as `rho[senior]` overrides part of `rho`."""
    families = {}
    for name, spec in specs.items():
        if name == stem(name):
            with at(document, "parameters", name, "by"):
                nesting = _nesting(spec, axes)
                blank = dict.fromkeys(cells(sorted(nesting)), Parameter())
            families[name] = ParameterFamily(name, nesting, blank)
    return overridden(families, specs, document, ("parameters",))


def overridden(
    families: Mapping[str, ParameterFamily],
    specs: Mapping[str, ParameterSpec],
    document: Mapping[str, Any],
    keys: tuple[str, ...],
) -> dict[str, ParameterFamily]:
    """The families with the entries under these keys of the document applied, the most specific last.

    A bare number makes the elements known; a mapping changes only what it names.
    """
    entries = document
    for key in keys:
        entries = entries.get(key) or {}
    changed = dict(families)
    for name in sorted(specs, key=lambda name: len(labels_of(name))):
        spec, entry = specs[name], entries[name]
        with at(document, *keys, name):
            if stem(name) not in families:
                raise InputError(f"the model has no parameter '{stem(name)}'", hint=suggest(name, families))
            if labels_of(name) and (spec.by or spec.changes):
                raise InputError(f"`by` and `changes` belong to {stem(name)} as a whole")
            family = changed[stem(name)]
            fixed = position_of(family.name, family.axes, labels_of(name))
            free = [axis for axis in family.nesting if axis not in fixed]
            if names_a_table(entry):
                entry = with_table(entry, [axis.name for axis in free if axis.rank != PART_RANK])
        traits = {
            key: getattr(spec, key) for key in spec.model_fields_set & ParameterTraits.model_fields.keys()
        }
        is_bare = not isinstance(entry, Mapping)
        if is_bare:
            traits["range"] = None
        # The entry under its full keys, so that a mistake in its values is named by them.
        source: Any = Section(entries)
        source[name] = entry
        for key in reversed(keys):
            source = {key: source}
        value = entry if is_bare else entry.get("value")
        elements, axes = dict(family.elements), family.axes
        for position, leaf in _spread(value, free, source, (*keys, name, *([] if is_bare else ["value"]))):
            cell = tuple({**fixed, **position}[axis] for axis in axes)
            elements[cell] = elements[cell].model_copy(update=traits | leaf)
        changed[family.name] = replace(family, elements=elements)
    return changed


def _nesting(spec: ParameterSpec, axes: Mapping[str, LabelAxis]) -> tuple[LabelAxis, ...]:
    chosen: list[LabelAxis] = []
    for name in spec.by:
        if name not in axes:
            hint = suggest(name, axes) if axes else "Declare it under `strata`, or give the study `sites`."
            raise InputError(f"'{name}' is neither a stratum nor a label of the sites", hint=hint)
        axis = replace(axes[name], met=axes[name] in chosen and axes[name].rank < SITE_RANK)
        if axis in chosen:
            raise InputError(f"'{name}' is listed too often")
        chosen.append(axis)
    if spec.changes:
        pieces = len(spec.changes) + (spec.between == "step")
        chosen.append(numbered(f"{spec.between} changes at {', '.join(spec.changes)}", pieces))
    return tuple(sorted(chosen, key=lambda axis: max(axis.rank, PART_RANK - 1)))


def _spread(
    value: Any, axes: Sequence[LabelAxis], document: Any, keys: _Keys
) -> Iterator[tuple[dict[LabelAxis, str], dict[str, Any]]]:
    """Each position along the axes, with its `value` or `date`. One number stands for all below it."""
    with at(document, *keys):
        if not axes or not isinstance(value, list | Mapping):
            leaf = _leaf(value)
            yield from ((dict(zip(axes, cell, strict=True)), leaf) for cell in cells(axes))
            return
        if isinstance(value, list):
            axis = axes[0]
            if len(value) != len(axis.labels):
                raise InputError(
                    f"the list has {len(value)} values, but {len(axis.labels)} are needed, by {axis.name}",
                    hint=f"Give one for each of {', '.join(axis.labels):.200}.",
                )
            parts: Mapping[str, Any] = {label: index for index, label in enumerate(axis.labels)}
        else:
            axis = max(axes, key=lambda each: len(value.keys() & set(each.labels)) / len(each.labels))
            _check_labels(value, axis, document, keys)
            parts = {label: label for label in axis.labels}
    rest = [other for other in axes if other != axis]
    for label, key in parts.items():
        for position, leaf in _spread(value[key], rest, document, (*keys, key)):
            yield position | {axis: label}, leaf


def _check_labels(value: Mapping[str, Any], axis: LabelAxis, document: Any, keys: _Keys) -> None:
    missing = [label for label in axis.labels if label not in value]
    # A table may hold more sites than the study fits, but never more strata than the model has.
    for label in value if missing or axis.rank < SITE_RANK else ():
        if label not in axis.labels:
            with at(document, *keys, label):
                wanted = f" '{missing[0]}' has no value." if missing else ""
                hint = suggest(label, missing or axis.labels) + wanted
                raise InputError(f"'{label}' is not a value of {axis.name}", hint=hint)
    if missing:
        raise InputError(f"there is no value for '{missing[0]}'", hint=f"Give one for each {axis.name}.")


def _leaf(value: Any) -> dict[str, Any]:
    if value is None:
        return {}
    if isinstance(value, list | Mapping):
        raise InputError(
            f"expected one number; got {value!r:.60}", hint="Say what it differs `by`, or when it `changes`."
        )
    if is_date(value):
        return {"value": None, "date": value.strip()}
    try:
        number = float(value) if not isinstance(value, bool) and "_" not in str(value) else math.nan
    except (ValueError, OverflowError):
        number = math.nan
    # The parser is slow for the thousands of plain numbers of a matrix.
    return {"value": number if math.isfinite(number) else parse_number(formula_text(value)), "date": None}
