"""One scenario, checked against its model."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from identiflow.data.source import Source
from identiflow.errors import InputError
from identiflow.model.build import expand, read_vocabulary
from identiflow.model.document import Section, at
from identiflow.model.model import Model
from identiflow.model.names import stem
from identiflow.model.schema import Parameter
from identiflow.model.validation import validate
from identiflow.model.vocabulary import Vocabulary
from identiflow.problem.noise.family import NoiseFamily
from identiflow.study.blocks import SeriesOrigin, expand_blocks
from identiflow.study.chosen_steps import Analyses, chosen_steps
from identiflow.study.interventions import Effect, effect_of
from identiflow.study.merge import with_named_sites
from identiflow.study.noise import resolved_noise
from identiflow.study.schema import DataSpec, InputSource, Intervention, ScenarioSpec
from identiflow.study.site_plans import (
    ComputedQuantity,
    SitePlan,
    as_searched,
    computed_quantities,
    groups_of,
    plan_sites,
)

MAX_ESTIMATED = 1_000


@dataclass(frozen=True)
class Scenario:
    """One variant of a study, with every stratum and site written out.

    The model uses its own names for parameters, observables and quantities. Everything else here uses the
    study's, which add the site where there are several: `I0[yap]`, `cases[yap]`, `R0[yap]`.
    """

    name: str
    title: str
    description: str
    seed: int
    model: Model  # with the study's overrides applied, and ranges only where they are searched
    parameters: Mapping[str, Parameter]  # estimated and known
    estimate: tuple[str, ...]
    computed: Mapping[str, ComputedQuantity]  # derived values, R0, and quantities from the trajectory
    sites: Mapping[str, SitePlan]  # without `sites` in the study, one whose name is empty
    data: Mapping[str, DataSpec]  # where each series comes from, and its noise
    series: Mapping[str, SeriesOrigin]  # the observable and the site of each
    inputs: Mapping[str, InputSource]
    blocks: Section  # `data` and `inputs` under these names, with the places of their keys for `at`
    steps: tuple[str, ...]  # with those that they need
    analyses: Analyses
    interventions: Mapping[str, Intervention]
    effects: Mapping[str, Effect]  # of each intervention
    document: Mapping[str, Any]  # the merged keys, with their places for `at`
    vocabulary: Vocabulary = field(repr=False, compare=False)

    @property
    def sources(self) -> list[Source]:
        """The block of every series and input that is read from a file."""
        return [each for each in (*self.data.values(), *self.inputs.values()) if each.file is not None]

    @property
    def start(self) -> float | str | None:
        """The `start` of the only site, or of the first, as it was written."""
        return next(iter(self.sites.values())).start

    @property
    def quantities(self) -> tuple[str, ...]:
        """The names of all that gets an estimate: the parameters, then what is computed from them."""
        return (*self.estimate, *self.computed)

    @property
    def is_simulated(self) -> bool:
        """Whether all its data are simulated."""
        return all(series.simulate for series in self.data.values())

    @property
    def resolved(self) -> dict[str, Any]:
        """The scenario as plain JSON values; `build_scenario` takes it back, and opens no file to do so."""
        return json.loads(json.dumps(self.document))

    def is_read_off_curve(self, quantity: str) -> bool:
        """Whether a quantity, such as a peak, is taken from the solution up to the last observation."""
        return (
            quantity in self.computed and self.computed[quantity].quantity in self.model.trajectory_quantities
        )

    def drawn_noise(self, observable: str) -> NoiseFamily | None:
        """The noise that Monte Carlo is asked to draw for a series; None for the fitted one."""
        noise = self.analyses.monte_carlo.noise
        return noise.get(observable) if isinstance(noise, dict) else noise

    def with_values(self, values: Mapping[str, float]) -> Self:
        """The scenario in which these parameters, estimated or known, have these values."""
        changed = {name: self.parameters[name].model_copy(update={"value": v}) for name, v in values.items()}
        parameters = {**self.parameters, **changed}
        sites = {
            site: replace(
                plan, constants={k: values.get(plan.names.get(k, k), v) for k, v in plan.constants.items()}
            )
            for site, plan in self.sites.items()
        }
        return replace(
            self, model=as_searched(self.model, sites, parameters), parameters=parameters, sites=sites
        )

    def spans(self, site: str) -> dict[str, tuple[float, float]]:
        """The lowest and highest value of each of the model's parameters at a site, dates excepted."""
        names, spans = self.sites[site].names, {}
        for key in self.model.parameters:
            parameter = self.parameters[names.get(key, key)]
            if parameter.range:
                spans[key] = parameter.range
            elif parameter.value is not None:
                spans[key] = (parameter.value, parameter.value)
        return spans


def build_scenario(name: str, document: Mapping[str, Any]) -> Scenario:
    """From a merged document whose `model` is written inline, with any overrides applied to it."""
    document = with_named_sites(document)
    spec = validate(ScenarioSpec, _without_model_and_blocks(document))
    vocabulary = read_vocabulary(document["model"], groups_of(spec.sites))
    model = expand(vocabulary)
    sites, parameters, estimate = plan_sites(spec, vocabulary, document)
    blocks = expand_blocks(document, vocabulary, model, sites)
    scenario = Scenario(
        name=name,
        title=spec.title,
        description=spec.description,
        seed=spec.seed,
        model=as_searched(model, sites, parameters),
        parameters=parameters,
        estimate=estimate,
        computed=computed_quantities(model, sites),
        sites=sites,
        data=blocks.data,
        series=blocks.series,
        inputs=blocks.inputs,
        blocks=blocks.document,
        steps=(),
        analyses=spec.analyses,
        interventions=spec.interventions,
        effects={
            k: effect_of(k, each, vocabulary, model, document) for k, each in spec.interventions.items()
        },
        document=document,
        vocabulary=vocabulary,
    )
    expanded = {step: settings.expanded(scenario) for step, settings in scenario.analyses}
    scenario = replace(scenario, analyses=scenario.analyses.model_copy(update=expanded))
    scenario = replace(scenario, steps=chosen_steps(scenario, spec.steps))
    _check_parameters(scenario)
    _check_data(scenario)
    _check_noise_levels(scenario)
    for _, settings in scenario.analyses:
        settings.check(scenario)
    return scenario


def _without_model_and_blocks(document: Mapping[str, Any]) -> Section:
    """A block of `data` or `inputs` may be only part of what a series needs, so it is validated later."""

    def without_blocks(section: Any) -> Any:
        if not isinstance(section, Mapping):
            return section
        rest = Section(section)
        for key in ("data", "inputs"):
            rest.pop(key, None)
        return rest

    rest = without_blocks(document)
    rest["model"] = "validated by itself"
    if isinstance(rest.get("sites"), Mapping):
        sites = rest["sites"] = Section(rest["sites"])
        for name, site in sites.items():
            if site is None:
                with at(document, "sites", name):
                    hint = f"For a site with no keys of its own, write `{name}: {{}}`."
                    raise InputError("is empty, and there is no such site to remove", hint=hint)
            sites[name] = without_blocks(site)
    return rest


def _check_parameters(scenario: Scenario) -> None:
    numerical = scenario.steps != ("structural",)
    with at(scenario.document, "estimate"):
        if not scenario.estimate and (numerical or scenario.analyses.structural.initial == "declared"):
            raise InputError("there is nothing to estimate", hint="Give at least one parameter a range.")
        if len(scenario.estimate) > MAX_ESTIMATED:
            raise InputError(f"more than {MAX_ESTIMATED:,} parameters to estimate")
    simulates = numerical and any(series.simulate for series in scenario.data.values())
    estimated, model = set(scenario.estimate), scenario.document["model"]
    for name, parameter in scenario.parameters.items():
        with at(model, "parameters", name if name in model["parameters"] else stem(name)):
            subject = "" if name == stem(name) else f"{name} "
            if name not in estimated:
                if parameter.value is None and parameter.date is None:
                    lacking = [
                        site for site, plan in scenario.sites.items() if site and name not in plan.names
                    ]
                    raise InputError(
                        f"{subject}is not estimated, and has no value"
                        + (f" at {lacking[0]}" if 0 < len(lacking) < len(scenario.sites) else ""),
                        hint=f"Add `{name}: <number>` under `parameters` in the study, or estimate it.",
                    )
            elif parameter.date:
                hint = "Give it a range in model time and no date, or the date and no range."
                raise InputError(f"{subject}is a date, which cannot be estimated", hint=hint)
            elif numerical and parameter.range is None:
                hint = "Write {range: [low, high]}."
                raise InputError(f"{subject}is to be estimated, but has no range", hint=hint)
            elif simulates and parameter.value is None:
                raise InputError(f"{subject}has no value to simulate the data at", hint="Add `value`.")
            elif simulates and parameter.value_is_out_of_range:
                raise InputError(
                    f"{f'the value of {name}' if subject else 'its value'} lies outside its range, "
                    "so no fit could recover it",
                    hint="Change `value`, or widen `range`.",
                )


def _check_data(scenario: Scenario) -> None:
    if scenario.steps == ("structural",):
        return
    for name, series in scenario.data.items():
        if series.file is None and series.simulate is None:
            with at(scenario.blocks, "data", name):
                raise InputError(
                    "has no data", hint="Give `file` or `simulate`, or set `steps: [structural]`."
                )


def _check_noise_levels(scenario: Scenario) -> None:
    for name, spec in scenario.data.items():
        for noise, document, keys in (
            (spec.noise, scenario.blocks, ("data", name, "noise")),
            (spec.simulate and spec.simulate.noise, scenario.blocks, ("data", name, "simulate", "noise")),
            (scenario.drawn_noise(name), scenario.document, ("analyses", "monte_carlo", "noise")),
        ):
            if noise:
                with at(document, *keys):
                    resolved_noise(scenario, name, noise)
