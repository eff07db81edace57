"""The disease-free state at which R0 is taken."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy

from identiflow.model.conditions import Conditions
from identiflow.model.model import Model
from identiflow.prose import listed
from identiflow.symbolic.conservation import conserved_totals
from identiflow.symbolic.r0.checks import carriers
from identiflow.symbolic.r0.equilibrium import Equilibrium, Values, find_equilibrium
from identiflow.symbolic.r0.held_rates import HeldRates
from identiflow.symbolic.r0.matrices import LinearisedModel
from identiflow.symbolic.signs import Domain
from identiflow.symbolic.terms import NOT_FINITE, symbols_in

NEGLIGIBLE_SEED = 0.01  # of the susceptibles; more initially infected than this are worth a warning


@dataclass(frozen=True)
class UninfectedStart:
    """The values that R0 takes for the states whose equilibrium the equations leave open."""

    values: Values
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def disease_free_state(
    model: Model, rates: Values, wanted: set[sympy.Symbol], held: HeldRates, domain: Domain
) -> Equilibrium:
    """Return the equilibrium of the `wanted` states, unless the model gives it under `disease_free`."""
    given = {
        state: held.at_start(model.disease_free[state.name])
        for state in rates
        if state.name in model.disease_free
    }
    needed: Values = {}
    pending = wanted - given.keys()
    while pending:
        state = pending.pop()
        needed[state] = held(rates[state]).xreplace(given)
        pending |= (needed[state].free_symbols & rates.keys()) - needed.keys()
    needed = _specialised({state: needed[state] for state in rates if state in needed}, domain)
    found = find_equilibrium(needed, wanted, domain)
    if any(value.xreplace(domain.zeros).has(*NOT_FINITE) for value in found.values.values()):
        switched_off = {state: rate.xreplace(domain.zeros) for state, rate in needed.items()}
        found = find_equilibrium(switched_off, wanted, domain)
    return Equilibrium(given | found.values, found.conditions)


def uninfected_start(
    model: Model,
    linear: LinearisedModel,
    left_open: set[sympy.Symbol],
    site: Conditions,
    held: HeldRates,
    domain: Domain,
) -> UninfectedStart:
    """Return the uninfected states as the run would begin if nobody had been infected.

    The initially infected go back to the susceptibles that they were evidently taken from. With
    `equilibrate`, the states then settle under its values. `left_open` are the states that R0 depends on.
    """
    changes = {sympy.Symbol(name): value for name, value in (site.equilibrate or {}).items()}
    initial = {sympy.Symbol(state): held.at_start(x.xreplace(changes)) for state, x in model.initial.items()}
    values = {state: initial[state] for state in linear.rates}
    if not left_open:
        return UninfectedStart(values)
    settled = {state: state for state in values}
    if site.equilibrate:
        rates = {state: rate.xreplace(changes) for state, rate in linear.rates.items()}
        settled |= disease_free_state(model, rates, left_open, held, domain).values
    relevant = symbols_in(settled[state] for state in left_open)

    returned: set[sympy.Symbol] = set()
    short = []
    for state, infected in _infected_by_origin(model, linear):
        seeds = {each: initial[each] for each in infected if each not in returned and initial[each] != 0}
        if state not in relevant or not seeds or values[state] == 0:
            continue
        for group in (list(seeds), *([each] for each in seeds)):
            whole = sympy.expand(values[state] + sum(seeds[each] for each in group))
            if returned.isdisjoint(group) and _is_whole(whole, values[state], initial, domain):
                values[state] = sympy.factor_terms(whole)
                returned |= set(group)
        if domain.samples(sum(seeds.values()) / values[state])[0] > NEGLIGIBLE_SEED:
            short.append((state, seeds))
    note = (
        f"The equations leave the disease-free {_few([s for s in values if s in left_open])} open, so "
        f"R0 takes the declared initial values"
        f"{', with the infected counted as susceptible' if returned else ''}"
        f"{', after `equilibrate` has acted on them' if site.equilibrate else ''}. "
        "Give `disease_free` to choose others."
    )
    lost = [state for state, seeds in short if returned.isdisjoint(seeds)]
    warning = (
        f"R0 takes the initial {_few(lost)} as disease-free, without the initially infected, who are over "
        f"{NEGLIGIBLE_SEED:.0%} as many. If the population counts them, give `disease_free`."
    )
    values = {state: value.xreplace(values) for state, value in settled.items()}
    return UninfectedStart(values, (note,), (warning,) if lost else ())


def _infected_by_origin(
    model: Model, linear: LinearisedModel
) -> Iterator[tuple[sympy.Symbol, list[sympy.Symbol]]]:
    """Yield each susceptible state, with the infected states to which its infections are the nearest."""
    origins: dict[int, set[sympy.Symbol]] = {}
    for (row, _), gain in linear.gains.items():
        origins.setdefault(row, set()).update(s for s in carriers(gain) if linear.drains.get(s))
    while reached := [(row, col) for row, col in linear.losses if col in origins and row not in origins]:
        for row, column in reached:
            origins[row] = origins.get(row, set()) | origins[column]
    for state in linear.rates:
        if rows := [row for row in sorted(origins) if state in origins[row]]:
            yield state, [sympy.Symbol(model.infected[row]) for row in rows]


def _is_whole(whole: sympy.Expr, part: sympy.Expr, initial: Values, domain: Domain) -> bool:
    """Tell whether adding the infected to `part` undoes a subtraction, or gives a known population."""
    if len(sympy.Add.make_args(whole)) < len(sympy.Add.make_args(part.expand())):
        return True
    populations = {sympy.S.One, *domain.constants.values()}
    totals = (whole, sympy.Add(*initial.values()))
    return part.xreplace(domain.constants) not in populations and any(
        total.xreplace(domain.constants) in populations for total in totals
    )


def _few(states: list[sympy.Symbol]) -> str:
    return listed([state.name for state in states], most=6)


def _specialised(rates: Values, domain: Domain) -> Values:
    """Put the constants in, if they conserve a further total: no waning, or as many births as deaths.

    The equilibrium for general values does not tend to the right one then.
    """
    for values in (domain.zeros, domain.constants):
        special = {state: rate.xreplace(values) for state, rate in rates.items()}
        usable = special != rates and not any(rate.has(*NOT_FINITE) for rate in special.values())
        if usable and conserved_totals(special) > conserved_totals(rates):
            rates = special
    return rates
