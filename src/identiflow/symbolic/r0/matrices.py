"""The matrices F and V: the slopes of the infected states' equations where nobody is infected."""

from dataclasses import dataclass

import sympy

from identiflow.errors import InputError
from identiflow.model.expressions import TIME
from identiflow.model.model import Model
from identiflow.symbolic.linearisation import Linearisation
from identiflow.symbolic.r0.equilibrium import Values
from identiflow.symbolic.r0.invasion import Invasion
from identiflow.symbolic.signs import Domain
from identiflow.symbolic.terms import NOT_FINITE, Substitution, nodes_in

Entries = dict[tuple[int, int], sympy.Expr]  # by row and column, in the order of `Model.infected`


@dataclass(frozen=True)
class LinearisedModel:
    """A model near the state in which nobody is infected. The uninfected states are still symbols."""

    gains: Entries  # F, the new infections
    losses: Entries  # V, every other change of the infected states, with the sign reversed
    rates: Values  # of the uninfected states, while nobody is infected
    drains: dict[sympy.Symbol, dict[int, sympy.Expr]]  # the slopes of those rates, by column
    has_imports: bool  # whether infections arrive from outside
    switched_off: Values  # the parameters that are taken as 0 to stop them


def linearised(model: Model, domain: Domain) -> LinearisedModel:
    """Linearise a model in its infected states, leaving out any infections that arrive from outside."""
    column = {sympy.Symbol(state): index for index, state in enumerate(model.infected)}
    linearise = Invasion(column, domain)
    gains, losses = infection_slopes(model, linearise)
    rates: Values = {}
    drains, imports = {}, []
    for name, equation in model.equations.items():
        value, slopes = linearise(equation)
        if (state := sympy.Symbol(name)) not in column:
            rates[state] = domain.settled(value)
            drains[state] = {column[source]: slope for source, slope in slopes.items()}
        elif value.has(*NOT_FINITE):
            raise _no_slope(name)
        else:
            terms = sympy.Add.make_args(domain.settled(value).expand())
            imports += [term for term in terms if term.xreplace(domain.zeros) != 0]
    if not imports:
        return LinearisedModel(gains, losses, rates, drains, False, {})
    # States that the infected fill and never drain, such as a reservoir of pathogen.
    fed = {
        state
        for state, slopes in drains.items()
        if slopes
        and all((domain.samples(t) > 0).all() for s in slopes.values() for t in sympy.Add.make_args(s))
    }
    off = _import_switches(imports, gains, losses, rates, fed)
    for state, rate in rates.items():
        outflows = sympy.Add.make_args((-rate).expand())
        rates[state] = (rate + sympy.Add(*(term for term in imports if term in outflows))).xreplace(off)
    gains, losses = (substituted(entries, off, domain) for entries in (gains, losses))
    return LinearisedModel(gains, losses, rates, drains, True, off)


def infection_slopes(model: Model, linearise: Linearisation) -> tuple[Entries, Entries]:
    """Return F and V: the slopes of the new infections, and of the rest of each infected state's equation."""
    column = {sympy.Symbol(state): index for index, state in enumerate(model.infected)}
    gains: Entries = {}
    losses: Entries = {}
    for row, state in enumerate(model.infected):
        infections = model.new_infections.get(state, sympy.S.Zero)
        new, rest = linearise(infections)[1], linearise(infections - model.equations[state])[1]
        if any(node in NOT_FINITE for node in nodes_in([*new.values(), *rest.values()])):
            raise _no_slope(state)
        gains |= {(row, column[source]): slope for source, slope in new.items()}
        # Expanding cancels the new infections where the equation writes them in another way.
        losses |= {(row, column[source]): x.expand() if source in new else x for source, x in rest.items()}
    return gains, losses


def substituted(entries: Entries, values: Values, domain: Domain) -> Entries:
    """Return the entries that are not 0 once these values are put in."""
    substitute = Substitution(values)
    results = {at: domain.settled(substitute(entry)) for at, entry in sorted(entries.items())}
    if any(node in NOT_FINITE for node in nodes_in(results.values())):
        raise empty_population("the rates of infection divide by zero")
    return {at: entry for at, entry in results.items() if entry != 0}


def empty_population(problem: str) -> InputError:
    """Return the error for a disease-free state that has nobody left to infect."""
    return InputError(
        f"R0 cannot be derived: at the disease-free equilibrium {problem}",
        hint="Check `new_infections`, and give the susceptible states under `disease_free`, as in {S: N}.",
    )


def _no_slope(state: str) -> InputError:
    return InputError(
        f"R0 is not defined: the equation of {state} has no slope where nobody is infected",
        hint="Remove `infected` and `new_infections`; a threshold of your own can go in `derived`.",
    )


def _import_switches(
    terms: list[sympy.Expr], gains: Entries, losses: Entries, rates: Values, fed: set[sympy.Symbol]
) -> Values:
    """Choose parameters to set to 0, so that outside infection does not drain the disease-free susceptibles.

    Of a term's parameters, it is the one that the rest of the model uses least.
    """

    def uses(symbol: sympy.Symbol) -> tuple[int, int, str]:
        entries = [*gains.values(), *losses.values()]
        return (
            sum(x.count(symbol) for x in entries),
            sum(x.count(symbol) for x in rates.values()),
            symbol.name,
        )

    def sources(term: sympy.Expr) -> list[str]:
        return sorted(state.name for state in fed if term.xreplace({state: sympy.S.Zero}) == 0)

    off: Values = {}
    for term in sorted(terms, key=lambda term: (sources(term), len(term.free_symbols), str(term))):
        if not term.xreplace(off).free_symbols & rates.keys():
            continue
        if names := sources(term):
            raise InputError(
                f"R0 would miss the infections {term}, as {names[0]} is not listed under `infected`",
                hint=f"Add {names[0]} to `infected`: it comes from the infected and leads to more of them.",
            )
        for symbol in sorted(term.free_symbols - rates.keys() - {TIME}, key=uses):
            trial = off | {symbol: sympy.S.Zero}
            if term.xreplace(trial) == 0 and all(gain.xreplace(trial) != 0 for gain in gains.values()):
                off = trial
                break
        else:
            raise InputError(
                f"R0 needs a disease-free state, but {term} infects without any infected",
                hint="Give that source a parameter of its own, which R0 will then take as 0.",
            )
    return off
