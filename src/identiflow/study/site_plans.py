"""Which parameters the sites of a study share, and which each has to itself.

One model serves all sites. A parameter has a name in that model, such as `I0`, and a name in the study,
which is `I0[yap]` where it differs by site and `I0[dengue]` where it differs by a label of the sites.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import sympy

from identiflow.errors import InputError, suggest
from identiflow.model.document import at
from identiflow.model.model import R0, Model
from identiflow.model.names import elements_named, labels_of, qualified, stem
from identiflow.model.parameters import overridden
from identiflow.model.schema import Parameter
from identiflow.model.trees import names_used
from identiflow.model.vocabulary import Vocabulary
from identiflow.study.schema import ScenarioSpec, SiteSpec

SITE = "site"


@dataclass(frozen=True)
class SitePlan:
    """What a study says of one site, before any file is read. All names are the model's unless stated."""

    labels: Mapping[str, str]  # `site` itself among them
    names: Mapping[str, str]  # in the study, of the parameters that have another name there
    start: float | str | None
    head_start: sympy.Expr
    equilibrate: Mapping[str, sympy.Expr] | None
    aliases: Mapping[str, str] = field(default_factory=dict)  # those of `names` that are estimated
    constants: Mapping[str, float] = field(default_factory=dict)  # of the known ones that differ by site
    dates: Mapping[str, str] = field(default_factory=dict)  # of the parameters that hold a date


class ComputedQuantity(NamedTuple):
    """A derived value, R0 or a quantity from the trajectory, and a site at which it can be computed."""

    quantity: str  # its name in the model
    site: str


def groups_of(sites: Mapping[str, SiteSpec]) -> dict[str, tuple[str, ...]]:
    """What a parameter can differ `by` beside the strata: each label of the sites, and `site` itself."""
    groups: dict[str, dict[str, None]] = {}
    for name, site in sites.items():
        for label, value in {SITE: name, **site.labels}.items():
            groups.setdefault(label, {})[value] = None
    return {label: tuple(values) for label, values in groups.items()}


def plan_sites(
    spec: ScenarioSpec, vocabulary: Vocabulary, document: Mapping[str, Any]
) -> tuple[dict[str, SitePlan], dict[str, Parameter], tuple[str, ...]]:
    """The sites, every parameter under its name in the study, and the names of those to estimate.

    A study without `sites` has one, whose name is empty.
    """
    sites = {}
    versions: dict[str, dict[str, Parameter]] = {name: {} for name in vocabulary.parameters}
    for name, site in (spec.sites or {"": SiteSpec()}).items():
        labels = {SITE: name, **site.labels} if name else {}
        own = _own_parameters(name, site, labels, vocabulary, document)
        for key, parameter in vocabulary.parameters.items():
            called, parameter = own.get(key, (key, parameter))
            if versions[key].setdefault(called, parameter) is not parameter:
                with at(document, "sites", name):
                    raise InputError(f"{called} would name two things", hint="Call the site something else.")
        names = {key: called for key, (called, _) in own.items()}
        sites[name] = SitePlan(labels, names, *_beginning(name, site, spec, vocabulary, document))
    parameters = {called: each for family in versions.values() for called, each in family.items()}
    estimate = _estimated(spec.estimate, parameters, document)
    searched = set(estimate)
    # R0 can take another form at a known value, such as no waning, than over a range.
    for name, parameter in parameters.items():
        if parameter.range and name not in searched:
            parameters[name] = parameter.model_copy(update={"range": None})
    dated = [key for key, family in versions.items() if any(each.date for each in family.values())]
    differing = [key for key, family in versions.items() if family.keys() != {key}]
    for name, plan in sites.items():
        # What another site overrides has no one value in the model, so this site must state the shared one.
        here = {key: plan.names.get(key, key) for key in differing}
        known = {key: parameters[called] for key, called in here.items() if called not in searched}
        sites[name] = replace(
            plan,
            aliases={key: called for key, called in plan.names.items() if called in searched},
            constants={key: each.value for key, each in known.items() if each.value is not None},
            dates={key: date for key in dated if (date := parameters[plan.names.get(key, key)].date)},
        )
    return sites, parameters, estimate


def as_searched(model: Model, sites: Mapping[str, SitePlan], parameters: Mapping[str, Parameter]) -> Model:
    """The model whose parameters have a range only if some site searches it, and a value if all share it."""
    own = {key for site in sites.values() for key in site.names}
    common = {}
    for key in model.parameters:
        if key in own:
            versions = [parameters[site.names.get(key, key)] for site in sites.values()]
            common[key] = Parameter.spanning(versions)
        else:
            common[key] = parameters[key]
    return replace(model, parameters=common)


def computed_quantities(model: Model, sites: Mapping[str, SitePlan]) -> dict[str, ComputedQuantity]:
    """The quantities that follow from the parameters, under their names in the study.

    A derived value has as many elements as its parameters give it: one, one for each value of a label, or one
    for each site. R0 and the quantities from the trajectory have one for each site.
    """
    computed: dict[str, ComputedQuantity] = {}
    for name in (*model.derived, *([R0] if model.infected else []), *model.trajectory_quantities):
        suffixes = {site: site for site in sites}
        if name in model.derived:
            used = names_used(model.derived[name])
            own = {site: _own_labels(plan, used, site) for site, plan in sites.items()}
            if all(len(labels) <= 1 for labels in own.values()) and len(set(map(len, own.values()))) == 1:
                suffixes = {site: ",".join(labels) for site, labels in own.items()}
        for site, suffix in suffixes.items():
            computed.setdefault(qualified(name, suffix), ComputedQuantity(name, site))
    return computed


def _own_labels(plan: SitePlan, used: frozenset[str], site: str) -> set[str]:
    """What the study adds to the names of these parameters at a site. A date is another time at each."""
    added = {",".join(labels_of(plan.names[key])[len(labels_of(key)) :]) for key in used & plan.names.keys()}
    return added | ({site} if used & plan.dates.keys() else set())


def _own_parameters(
    name: str, site: SiteSpec, labels: Mapping[str, str], vocabulary: Vocabulary, document: Mapping[str, Any]
) -> dict[str, tuple[str, Parameter]]:
    """The parameters that a site does not share with all others, each with its name in the study."""
    seen, suffixes = dict(vocabulary.families), {}
    for key, family in vocabulary.families.items():
        if family.site_axes:
            if lacking := [axis.name for axis in family.site_axes if axis.name not in labels]:
                with at(document, "sites", name):
                    hint = f"Add labels: {{{lacking[0]}: …}}."
                    raise InputError(f"has no label '{lacking[0]}', by which {key} differs", hint=hint)
            seen[key] = family.at_site({axis: labels[axis.name] for axis in family.site_axes})
            suffixes[key] = [labels[axis.name] for axis in family.site_axes]
    keys = ("sites", name, "parameters")
    for key, entry in site.parameters.items():
        with at(document, *keys, key):
            if entry.by or entry.changes:
                raise InputError(
                    "one model serves all sites, so `by` and `changes` belong under the study's `parameters`",
                    hint="For times that differ by site, write `changes: [day]` and give each its `day`.",
                )
            if entry.range and stem(key) in seen and suffixes.get(stem(key)) != [name]:
                hint = f"Add `{stem(key)}: {{by: site}}` under the study's `parameters`."
                raise InputError(
                    "only a parameter that is by site can have a range of the site's own", hint=hint
                )
    changed = overridden(seen, site.parameters, document, keys) if site.parameters else seen
    own = {}
    for key in suffixes.keys() | set(map(stem, site.parameters)):
        for cell, parameter in changed[key].elements.items():
            element = qualified(key, *cell)
            if parameter is not seen[key].elements[cell] and suffixes.get(key) != [name]:
                own[element] = qualified(element, name), parameter.model_copy(update={"range": None})
            elif key in suffixes:
                own[element] = qualified(element, *suffixes[key]), parameter
    return dict(sorted(own.items()))


def _beginning(
    name: str, site: SiteSpec, spec: ScenarioSpec, vocabulary: Vocabulary, document: Mapping[str, Any]
) -> tuple[float | str | None, sympy.Expr, dict[str, sympy.Expr] | None]:
    """A site's `start`, `head_start` and `equilibrate`: its own, or else the study's."""

    def given(key: str) -> tuple[Any, tuple[str, ...]]:
        if key in site.model_fields_set:
            return getattr(site, key), ("sites", name, key)
        return getattr(spec, key), (key,)

    text, keys = given("head_start")
    with at(document, *keys):
        head_start = vocabulary.constant(text or "0").single()
    values, keys = given("equilibrate")
    equilibrate = None
    if isinstance(values, Mapping) or values:
        texts = values if isinstance(values, Mapping) else {}
        equilibrate = vocabulary.by_parameter(texts, document, *keys, constant=True)
    return given("start")[0], head_start, equilibrate


def _estimated(
    listed: tuple[str, ...] | None, parameters: Mapping[str, Parameter], document: Mapping[str, Any]
) -> tuple[str, ...]:
    if listed is None:
        return tuple(name for name, parameter in parameters.items() if parameter.range)
    chosen: dict[str, None] = {}
    with at(document, "estimate"):
        for name in listed:
            elements = elements_named(name, parameters)
            if not elements:
                raise InputError(f"'{name}' is not a parameter", hint=suggest(name, parameters))
            if listed.count(name) > 1:
                raise InputError(f"'{name}' is listed twice")
            # An element that was made known stays so, unless it is named itself.
            ranged = [each for each in elements if parameters[each].range]
            unknown = [each for each in elements if parameters[each].value is None]
            chosen |= dict.fromkeys(ranged or unknown or elements)
    return tuple(chosen)
