"""R0 as the spectral radius of the next-generation matrix (van den Driessche and Watmough 2002)."""

import random
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import sympy

from identiflow.errors import InputError
from identiflow.model.conditions import Conditions
from identiflow.model.expressions import TIME
from identiflow.model.model import Model
from identiflow.symbolic.equilibrium import (
    MAX_LINEAR_BLOCK,
    Equilibrium,
    Values,
    conserved_totals,
    find_equilibrium,
)
from identiflow.symbolic.invasion import Invasion
from identiflow.symbolic.linearisation import blocks, degree, solve_linear
from identiflow.symbolic.signs import SAMPLES, Domain

MAX_ENTRY_STATES = 6  # with more states receiving new infections, no formula is sought

_NOT_FINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
_AVERAGED = (
    "R0 uses the time average of each periodic rate. With several infected stages, "
    "the threshold of the periodic model can differ from it."
)
_FROZEN = (
    "Rates that change with time are held at their values at the start, so R0 describes that moment only."
)
_NO_CYCLE = (
    "R0 is 0, as no chain of infection is complete at the disease-free equilibrium. "
    "If a population dies out there, give its size under `disease_free`."
)

Entries = dict[tuple[int, int], sympy.Expr]


@dataclass(frozen=True)
class ReproductionNumber:
    formula: sympy.Expr | None  # in the parameters; None without a closed form
    transmissions: sympy.Matrix  # F
    transitions: sympy.Matrix  # V; R0 is the spectral radius of F V⁻¹
    conditions: tuple[tuple[sympy.Expr, str], ...]  # R0 is defined where each is ≥ 0; otherwise, why not
    disease_free: Mapping[str, sympy.Expr]  # of the states that R0 rests on
    notes: tuple[str, ...]


def reproduction_number(model: Model, site: Conditions | None = None) -> ReproductionNumber | None:
    """Derive R0 with the rates at the initial time of `site`, or at time 0. None without `infected`."""
    if not model.infected:
        return None
    domain, notes = Domain(model.parameters), list[str]()
    time = (site or Conditions()).initial_time
    gains, losses, rates = _linearised(model, domain, notes)
    gains, losses = (
        {at: _autonomous(e, time, domain, notes) for at, e in m.items()} for m in (gains, losses)
    )
    wanted = {symbol for entry in (*gains.values(), *losses.values()) for symbol in entry.free_symbols}
    equilibrium = _disease_free(model, rates, wanted & rates.keys(), time, domain, notes)
    gains, losses = (_substituted(m, equilibrium.values, domain) for m in (gains, losses))
    formula = _closed_form(gains, losses, model.infected)

    inputs = [*gains.values(), *losses.values()] if formula is None else [formula]
    left_open = set().union(*(expression.free_symbols for expression in inputs))
    if names := [state.name for state in rates if state in left_open]:
        notes.append(
            f"The equations leave the disease-free {', '.join(names)} open, so R0 takes "
            "the declared initial values. Give `disease_free` to choose others."
        )
    initial = {state: model.initial[state.name] for state in rates}
    gains, losses = (_substituted(m, initial, domain) for m in (gains, losses))
    _check_split(gains, losses, model.infected, domain)
    conditions = tuple((value.xreplace(initial), why) for value, why in equilibrium.conditions)
    _check_decay(losses, len(model.infected), [value for value, _ in conditions], domain)
    if formula == 0:
        notes.append(_NO_CYCLE)
    size = len(model.infected)
    return ReproductionNumber(
        formula=None if formula is None else formula.xreplace(initial),
        transmissions=sympy.Matrix(sympy.SparseMatrix(size, size, gains)),
        transitions=sympy.Matrix(sympy.SparseMatrix(size, size, losses)),
        conditions=conditions,
        disease_free={state.name: value.xreplace(initial) for state, value in equilibrium.values.items()},
        notes=tuple(dict.fromkeys(notes)),
    )


def _linearised(model: Model, domain: Domain, notes: list[str]) -> tuple[Entries, Entries, Values]:
    """F and V, and the rates of the other states, where nobody is infected."""
    column = {sympy.Symbol(state): index for index, state in enumerate(model.infected)}
    linearise = Invasion(column, domain)
    gains: Entries = {}
    losses: Entries = {}
    imports = []
    for row, state in enumerate(model.infected):
        inflow, net = linearise(model.equations[state])
        new = linearise(model.new_infections.get(state, sympy.S.Zero))[1]
        if any(slope.has(*_NOT_FINITE) for slope in (inflow, *net.values(), *new.values())):
            raise InputError(
                f"R0 is not defined: the equation of {state} has no slope where nobody is infected",
                hint="Remove `infected` and `new_infections`; a threshold of your own can go in `derived`.",
            )
        imports += [inflow] if domain.settled(inflow).xreplace(domain.zeros) != 0 else []
        for source in column.keys() & (net.keys() | new.keys()):
            loss = new.get(source, sympy.S.Zero) - net.get(source, 0)
            losses[row, column[source]] = loss.expand() if source in new else loss
        gains |= {(row, column[source]): slope for source, slope in new.items()}
    rates = {
        sympy.Symbol(state): domain.settled(linearise(rate)[0])
        for state, rate in model.equations.items()
        if state not in model.infected
    }
    if not imports:
        return gains, losses, rates
    terms = [term for inflow in imports for term in sympy.Add.make_args(domain.settled(inflow).expand())]
    terms = [term for term in terms if term.xreplace(domain.zeros) != 0]
    # States that the infected fill and never drain, such as a reservoir of pathogen.
    fed = {
        state
        for state in rates
        if (slopes := linearise(model.equations[state.name])[1].values())
        and all(x.real > 0 for s in slopes for t in sympy.Add.make_args(s) for x in domain.samples(t))
    }
    off = _import_switches(terms, gains, losses, rates, fed)
    notes.append("R0 leaves out infections that arrive from outside the model.")
    for state, rate in rates.items():
        drains = sympy.Add.make_args((-rate).expand())
        rates[state] = (rate + sympy.Add(*(t for t in terms if t in drains))).xreplace(off)
    return _substituted(gains, off, domain), _substituted(losses, off, domain), rates


def _import_switches(
    terms: list[sympy.Expr], gains: Entries, losses: Entries, rates: Values, fed: set[sympy.Symbol]
) -> Values:
    """Parameters to set to 0, so that outside infection does not drain the disease-free susceptibles.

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


def _autonomous(rate: sympy.Expr, time: sympy.Expr, domain: Domain, notes: list[str]) -> sympy.Expr:
    if not rate.has(TIME):
        return rate
    waves = {wave for wave in rate.atoms(sympy.sin, sympy.cos) if degree(wave.args[0], [TIME]) == 1}
    if degree(rate, waves) == 1:
        notes.append(_AVERAGED)
        rate = rate.xreplace(dict.fromkeys(waves, sympy.S.Zero))
    if rate.has(TIME):
        notes.append(_FROZEN)
    return domain.settled(rate.xreplace({TIME: time}))


def _disease_free(
    model: Model, rates: Values, wanted: set[sympy.Symbol], time: sympy.Expr, domain: Domain, notes: list[str]
) -> Equilibrium:
    given = {state: model.disease_free[state.name] for state in rates if state.name in model.disease_free}
    needed: Values = {}
    pending = wanted - given.keys()
    while pending:
        state = pending.pop()
        needed[state] = _autonomous(rates[state], time, domain, notes).xreplace(given)
        pending |= (needed[state].free_symbols & rates.keys()) - needed.keys()
    needed = _specialised({state: needed[state] for state in rates if state in needed}, domain)
    found = find_equilibrium(needed, wanted, domain)
    if any(value.xreplace(domain.zeros).has(*_NOT_FINITE) for value in found.values.values()):
        found = find_equilibrium(
            {s: rate.xreplace(domain.zeros) for s, rate in needed.items()}, wanted, domain
        )
    return Equilibrium(given | found.values, found.conditions)


def _specialised(rates: Values, domain: Domain) -> Values:
    """With the constants put in, if they conserve a further total: no waning, or as many births as deaths.

    The equilibrium for general values does not tend to the right one then.
    """
    for values in (domain.zeros, domain.constants):
        special = {state: rate.xreplace(values) for state, rate in rates.items()}
        usable = special != rates and not any(rate.has(*_NOT_FINITE) for rate in special.values())
        if usable and conserved_totals(special) > conserved_totals(rates):
            rates = special
    return rates


def _substituted(entries: Entries, values: Values, domain: Domain) -> Entries:
    results = {at: domain.settled(entry.xreplace(values)) for at, entry in sorted(entries.items())}
    if any(entry.has(*_NOT_FINITE) for entry in results.values()):
        raise _empty_population("the rates of infection divide by zero")
    return {at: entry for at, entry in results.items() if entry != 0}


def _check_split(gains: Entries, losses: Entries, infected: tuple[str, ...], domain: Domain) -> None:
    if not gains:
        raise _empty_population("there are no new infections")
    for (row, column), loss in losses.items():
        suspect = row != column and not domain.plainly_nonnegative(-loss)
        if suspect and all(value.real > 0 for value in domain.samples(loss)):
            raise InputError(
                f"new_infections has more of {infected[column]} infecting {infected[row]} than the equation",
                hint=f"Give exactly the terms of the equation of {infected[row]} that are new infections.",
            )


def _check_decay(losses: Entries, size: int, conditions: list[sympy.Expr], domain: Domain) -> None:
    """Without new infections the infected must die out (van den Driessche and Watmough 2002, A5)."""
    transitions = np.zeros((SAMPLES, size, size))
    for (row, column), loss in losses.items():
        transitions[:, row, column] = np.real(domain.samples(loss))
    usable = np.isfinite(transitions).all(axis=(1, 2))
    for condition in conditions:
        usable &= np.real(domain.samples(condition)) >= 0
    if any(np.linalg.eigvals(v).real.min() < -1e-9 * np.abs(v).max() for v in transitions[usable]):
        raise InputError(
            "the infected can multiply without the terms under new_infections",
            hint="Give each whole flow as it stands in its equation: force * S, and not force.",
        )


def _empty_population(problem: str) -> InputError:
    return InputError(
        f"R0 cannot be derived: at the disease-free equilibrium {problem}",
        hint="Check `new_infections`, and give the susceptible states under `disease_free`, as in {S: N}.",
    )


def _closed_form(gains: Entries, losses: Entries, infected: tuple[str, ...]) -> sympy.Expr | None:
    for index, state in enumerate(infected):
        if (index, index) not in losses:
            raise _endless([state])
    entry_states = sorted({row for row, _ in gains})
    if not 0 < len(entry_states) <= MAX_ENTRY_STATES:
        return None
    generations: Entries = {}
    for source in entry_states:
        if (stay := _time_in_each_state(source, losses, infected)) is None:
            return None
        for row in entry_states:
            offspring = sympy.Add(*(gains.get((row, column), 0) * time for column, time in enumerate(stay)))
            generations[row, source] = sympy.factor_terms(offspring)
    cycles = blocks(
        {row: [col for col in entry_states if generations[row, col] != 0] for row in entry_states}
    )
    radii = [_perron_root(sympy.Matrix([[generations[i, j] for j in c] for i in c])) for c in cycles]
    if None in radii:
        return None
    return sympy.Max(*([radius for radius in radii if radius != 0] or [0]), evaluate=False)


def _time_in_each_state(entry: int, losses: Entries, infected: tuple[str, ...]) -> list[sympy.Expr] | None:
    """A column of V⁻¹: the time spent in each state by one who enters at `entry`."""
    times = [sympy.Dummy(state) for state in infected]
    balance = {time: sympy.S(-int(row == entry)) for row, time in enumerate(times)}
    for (row, column), loss in losses.items():
        balance[times[row]] += loss * times[column]
    known: Values = {}
    for block in blocks({time: equation.free_symbols for time, equation in balance.items()}):
        if len(block) > MAX_LINEAR_BLOCK:
            return None
        if not (solution := solve_linear({time: balance[time].xreplace(known) for time in block})):
            raise _endless([time.name for time in block])
        known |= solution
    return [known[time] for time in times]


def _endless(states: list[str]) -> InputError:
    return InputError(
        f"R0 is not finite: nobody ever leaves {', '.join(states)}",
        hint="List under `infected` only the states from which people recover or die.",
    )


def _perron_root(matrix: sympy.Matrix) -> sympy.Expr | None:
    """The spectral radius of an irreducible non-negative matrix that is a cycle or has rank 1 or 2."""
    size, entries = matrix.rows, [entry for entry in matrix if entry != 0]
    if len(entries) <= size:
        return sympy.Mul(*entries) ** sympy.Rational(1, size) if entries else sympy.S.Zero
    draw = random.Random(0)
    point = {symbol: sympy.Float(draw.uniform(0.2, 0.8)) for symbol in sorted(matrix.free_symbols, key=str)}
    rank = _rank(np.array(matrix.xreplace(point), dtype=complex))
    if rank == 1:
        return matrix.trace()
    if size == 2:
        (a, b), (c, d) = matrix.tolist()
        return (a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    if rank == 2:
        pairs = combinations(range(size), 2)
        product = sympy.Add(*(matrix[i, j] * matrix[j, i] - matrix[i, i] * matrix[j, j] for i, j in pairs))
        return matrix.trace() / 2 + sympy.sqrt(matrix.trace() ** 2 / 4 + product)
    return None


def _rank(matrix: np.ndarray) -> int:
    """Rows and columns are scaled first, as populations can differ by orders of magnitude."""
    if not np.isfinite(matrix).all():
        return len(matrix)
    for axis in (0, 1):
        matrix = matrix / np.maximum(abs(matrix).max(axis=axis, keepdims=True), np.finfo(float).tiny)
    return int(np.linalg.matrix_rank(matrix, tol=1e-12))
