"""The way from a model to its R0: linearise, hold the rates, and put in the disease-free state."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy

from identiflow.model.conditions import Conditions
from identiflow.model.model import Model
from identiflow.symbolic.r0.checks import check_decay, check_flows, check_split
from identiflow.symbolic.r0.closed_form import closed_form
from identiflow.symbolic.r0.disease_free import disease_free_state, uninfected_start
from identiflow.symbolic.r0.held_rates import HeldRates
from identiflow.symbolic.r0.matrices import linearised, substituted
from identiflow.symbolic.signs import Domain
from identiflow.symbolic.terms import symbols_in

_NO_CYCLE = (
    "R0 is 0, as no chain of infection is complete at the disease-free equilibrium. "
    "If a population dies out there, give its size under `disease_free`."
)


@dataclass(frozen=True)
class ReproductionNumber:
    """R0 at one site, in the model's own parameter names. Known parameters are still symbols."""

    formula: sympy.Expr | None  # None without a closed form
    transmissions: sympy.Matrix  # F
    transitions: sympy.Matrix  # V; R0 is the spectral radius of F V⁻¹
    conditions: tuple[tuple[sympy.Expr, str], ...]  # R0 is defined where each is ≥ 0; otherwise, why not
    disease_free: Mapping[str, sympy.Expr]  # of the states that R0 rests on
    notes: tuple[str, ...]  # the conventions that were used, in sentences
    warnings: tuple[str, ...] = ()  # why it may not be the number that the author meant


def reproduction_number(model: Model, site: Conditions | None = None) -> ReproductionNumber | None:
    """Derive R0 at the disease-free equilibrium, with the rates and inputs of the site's initial time.

    Without a site the run starts at time 0. A model that lists no infected states gives None, and one from
    which R0 cannot be derived raises `InputError`.
    """
    if not model.infected:
        return None
    site = site or Conditions()
    domain = Domain.at(model, site)
    linear, held = linearised(model, domain), HeldRates(site, domain)
    check_flows(model, linear, domain)
    gains, losses = ({at: held(entry) for at, entry in m.items()} for m in (linear.gains, linear.losses))
    wanted = symbols_in([*gains.values(), *losses.values()]) & linear.rates.keys()
    equilibrium = disease_free_state(model, linear.rates, wanted, held, domain)
    gains, losses = (substituted(m, equilibrium.values, domain) for m in (gains, losses))
    formula = closed_form(gains, losses, model.infected)

    left_open = symbols_in([*gains.values(), *losses.values()] if formula is None else [formula])
    start = uninfected_start(model, linear, left_open & linear.rates.keys(), site, held, domain)
    gains, losses = (substituted(m, start.values, domain) for m in (gains, losses))
    check_split(gains, losses, model.infected, domain)
    conditions = tuple((value.xreplace(start.values), why) for value, why in equilibrium.conditions)
    check_decay(losses, len(model.infected), [value for value, _ in conditions], domain)

    notes = ["R0 leaves out infections that arrive from outside the model."] if linear.has_imports else []
    notes += [*held.notes, *start.notes, *([_NO_CYCLE] if formula == 0 else [])]
    notes += ["R0 describes the population before any event."] if model.events else []
    size = len(model.infected)
    return ReproductionNumber(
        formula=None if formula is None else formula.xreplace(start.values),
        transmissions=sympy.Matrix(sympy.SparseMatrix(size, size, gains)),
        transitions=sympy.Matrix(sympy.SparseMatrix(size, size, losses)),
        conditions=conditions,
        disease_free={state.name: x.xreplace(start.values) for state, x in equilibrium.values.items()},
        notes=tuple(dict.fromkeys(notes)),
        warnings=start.warnings,
    )
