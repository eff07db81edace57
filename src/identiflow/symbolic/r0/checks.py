"""Checks that `new_infections` holds the flows from the uninfected to the infected, and nothing else."""

import numpy as np
import sympy

from identiflow.errors import InputError
from identiflow.model.model import Model
from identiflow.symbolic.r0.matrices import Entries, LinearisedModel, empty_population
from identiflow.symbolic.signs import SAMPLES, Domain

_EXACT_TERMS = "Give exactly the terms of the equation of {state} that are new infections."


def check_flows(model: Model, linear: LinearisedModel, domain: Domain) -> None:
    """Refuse a flow of infection that `new_infections` leaves out, or overstates.

    Either leaves a term in V that is proportional to an uninfected state which the infected drain.
    """
    for (row, column), loss in sorted(linear.losses.items()):
        for source in sorted(carriers(loss) & linear.drains.keys(), key=str):
            if not (domain.samples(linear.drains[source].get(column, sympy.S.Zero)) < 0).any():
                continue
            terms = sympy.Add.make_args(loss.xreplace(domain.zeros).expand(power_base=False))
            flow = -sympy.Add(*(term for term in terms if source in carriers(term)))
            sizes, state = domain.samples(flow), model.infected[row]
            if flow.xreplace(domain.constants) == 0:
                continue
            if (sizes > 0).any():
                raise InputError(
                    f"new_infections leaves out a flow from {source} into {state}, "
                    f"the infections that {model.infected[column]} causes",
                    hint=_EXACT_TERMS.format(state=state),
                )
            # A loss that only crowding or predation causes does not hold the rate of transmission.
            gain = linear.gains.get((row, column), sympy.S.Zero).free_symbols - linear.rates.keys()
            if (sizes < 0).all() and gain and gain <= flow.free_symbols:
                raise _overstated(model.infected, row, column)


def carriers(expression: sympy.Expr) -> set[sympy.Symbol]:
    """Return the symbols that multiply some term of the expression: those outside its denominators."""
    if expression.is_Symbol:
        return {expression}
    if expression.is_Pow:
        return set() if expression.exp.is_negative else carriers(expression.base)
    return set().union(*map(carriers, expression.args))


def check_split(gains: Entries, losses: Entries, infected: tuple[str, ...], domain: Domain) -> None:
    """Refuse an F that is empty, or that holds more than the equations do."""
    if not gains:
        raise empty_population("there are no new infections")
    for (row, column), loss in losses.items():
        if row != column and not domain.plainly_nonnegative(-loss) and (domain.samples(loss) > 0).all():
            raise _overstated(infected, row, column)


def check_decay(losses: Entries, size: int, conditions: list[sympy.Expr], domain: Domain) -> None:
    """Refuse a V under which the infected do not die out (van den Driessche and Watmough 2002, A5)."""
    transitions = np.zeros((SAMPLES, size, size))
    for (row, column), loss in losses.items():
        transitions[:, row, column] = domain.samples(loss)
    usable = np.isfinite(transitions).all(axis=(1, 2))
    for condition in conditions:
        usable &= domain.samples(condition) >= 0
    if any(np.linalg.eigvals(v).real.min() < -1e-9 * np.abs(v).max() for v in transitions[usable]):
        raise InputError(
            "the infected can multiply without the terms under new_infections",
            hint="Give each whole flow as it stands in its equation: force * S, and not force.",
        )


def _overstated(infected: tuple[str, ...], row: int, column: int) -> InputError:
    return InputError(
        f"new_infections has more of {infected[column]} infecting {infected[row]} than the equation",
        hint=_EXACT_TERMS.format(state=infected[row]),
    )
