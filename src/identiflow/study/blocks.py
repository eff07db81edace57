"""From a study's `data` and `inputs` to one block for each series: by observable, stratum and site."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import BaseModel

from identiflow.data.source import Source
from identiflow.errors import InputError, suggest
from identiflow.model.document import Section, at
from identiflow.model.model import Model
from identiflow.model.names import elements_named, labels_of, qualified, stem
from identiflow.model.validation import Schema, validate
from identiflow.model.vocabulary import Vocabulary
from identiflow.study.merge import merge, without_nulls
from identiflow.study.schema import DataSpec, InputSource
from identiflow.study.site_plans import SitePlan


class SeriesOrigin(NamedTuple):
    """What a series measures, and where."""

    observable: str  # its name in the model, such as cases[child]
    site: str
    labels: Mapping[str, str]  # its label in each stratum, and those of its site


class _BySeries(Schema):
    data: dict[str, DataSpec]
    inputs: dict[str, InputSource]


@dataclass(frozen=True)
class Blocks:
    """The blocks of all series and inputs, under names such as `cases[child,yap]` and `rain[yap]`."""

    series: Mapping[str, SeriesOrigin]
    data: Mapping[str, DataSpec]
    inputs: Mapping[str, InputSource]
    document: Section  # the same under `data` and `inputs`, with the place where each key was written


def expand_blocks(
    document: Mapping[str, Any], vocabulary: Vocabulary, model: Model, sites: Mapping[str, SitePlan]
) -> Blocks:
    """Merge, for each series, all that the study and its site say of it, the most specific last."""
    strata = {
        name: [axis.name for axis in vocabulary.parse(getattr(spec, spec.kind)).axes]
        for name, spec in vocabulary.spec.observables.items()
    }
    measurable: dict[str, dict[str, dict[str, str]]] = {
        "data": {
            name: dict(zip(strata[stem(name)], labels_of(name), strict=True)) for name in model.observables
        },
        "inputs": {name: {} for name in model.inputs},
    }
    expanded, origins = Section(document), {}
    for kind, names in measurable.items():
        candidates = {
            qualified(name, site): SeriesOrigin(name, site, {**plan.labels, **labels})
            for site, plan in sites.items()
            for name, labels in names.items()
        }
        expanded[kind] = _merged_blocks(document, kind, candidates)
        origins[kind] = {name: candidates[name] for name in expanded[kind]}
    specs = validate(_BySeries, _only(expanded, "data", "inputs"))
    for site in sites:
        if not any(origin.site == site for origin in origins["data"].values()):
            with at(document, *(("sites", site) if site else ("data",))):
                problem = "has no data" if site else "is empty" if "data" in document else "is missing"
                raise InputError(problem, hint=f"Under `data`, name an observable. {suggest('', strata)}")
    _refuse_repeats(specs.data, expanded)
    return Blocks(origins["data"], specs.data, specs.inputs, expanded)


def _only(document: Section, *keys: str) -> Section:
    part = Section()
    for key in keys:
        part.adopt(key, document[key], document)
    return part


def _merged_blocks(document: Mapping[str, Any], kind: str, candidates: Mapping[str, SeriesOrigin]) -> Section:
    by_site: dict[str, list[str]] = {}
    for name, origin in candidates.items():
        by_site.setdefault(origin.site, []).append(name)
    layers: list[tuple[tuple[str, ...], Any, list[str]]] = [((kind,), document.get(kind), list(candidates))]
    for site, entry in (document.get("sites") or {}).items():
        layers.append((("sites", site, kind), entry.get(kind), by_site.get(site, [])))
    blocks, left_out = Section(), set()
    for keys, layer, names in layers:
        for name, key in _applied(document, keys, layer or {}, names):
            if layer[key] is None:
                blocks.pop(name, None)
                left_out.add(name)
            # A stratum that the study leaves out stays so at a site that does not name it.
            if layer[key] is None or (name in left_out and not labels_of(key)):
                continue
            blocks[name] = merge(blocks.get(name, {}), layer[key], (kind, name))
            if place := getattr(layer, "places", {}).get(key):
                blocks.places[name] = place
    ordered, sites = Section(blocks), list(by_site)
    ordered.clear()
    for name in sorted(blocks, key=lambda name: sites.index(candidates[name].site)):
        with at({kind: blocks}, kind, name, "by"):
            ordered[name] = _selecting(without_nulls(blocks[name]), candidates[name])
    return ordered


def _applied(
    document: Mapping[str, Any], keys: tuple[str, ...], layer: Any, names: list[str]
) -> Iterator[tuple[str, str]]:
    """Each series that an entry of one `data` or `inputs` applies to, with the entry's key."""
    with at(document, *keys):
        if not isinstance(layer, Mapping):
            raise InputError(f"expected a mapping of 'key: value'; got {layer!r:.60}")
    for key in sorted(layer, key=lambda key: len(labels_of(key))):
        with at(document, *keys, key):
            if not isinstance(layer[key], Mapping | None):
                raise InputError(f"expected a mapping of 'key: value'; got {layer[key]!r:.60}")
            if not (found := elements_named(key, names)):
                role = "an observable" if keys[-1] == "data" else "an input"
                choices = names if labels_of(key) else dict.fromkeys(map(stem, names))
                raise InputError(f"'{key}' is not {role} of the model", hint=suggest(key, choices))
        yield from ((name, key) for name in found)


def _selecting(block: Section, origin: SeriesOrigin) -> Section:
    """The block with its `by` turned into the `where` that picks the rows of this series."""
    by, where = block.get("by"), block.get("where", {})
    if not isinstance(by, Mapping) or not isinstance(where, Mapping):
        return block  # its validation says what is wrong, if anything is
    chosen = Section(where)
    for name, column in by.items():
        if name not in origin.labels:
            raise InputError(
                f"{stem(origin.observable)} does not differ by {name}",
                hint=suggest(name, origin.labels)
                if origin.labels
                else "It has no strata, and there are no sites.",
            )
        if isinstance(column, str | int):
            chosen.setdefault(str(column), origin.labels[name])
    block["where"] = chosen
    if "where" not in block.places and "by" in block.places:
        block.places["where"] = block.places["by"]
    return block


def _refuse_repeats(data: Mapping[str, DataSpec], document: Section) -> None:
    """Strata or sites that read the same rows would each be fitted to the whole."""
    first: dict[tuple[str, str], str] = {}
    for name, spec in data.items():
        if spec.file is not None:
            other = first.setdefault((stem(name), _reading(spec)), name)
            if other != name:
                with at(document, "data", name):
                    raise InputError(
                        f"reads the same rows as {other}",
                        hint="Name the column that tells them apart, as in `by: {age: age_group}` or "
                        "`by: {site: district}`. For a total over strata, observe sum(…).",
                    )


def _reading(spec: BaseModel) -> str:
    return repr([getattr(spec, key) for key in Source.model_fields])
