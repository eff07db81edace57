"""The states of a model by stratum and stage, and the flows between them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, repeat

import sympy

from identiflow.errors import InputError, suggest
from identiflow.model.names import labels_of, qualified, stem
from identiflow.model.schema import FlowSpec, ModelSpec
from identiflow.model.strata import LabelAxis, Stratified, axis_names, cells, joint_axes, numbered
from identiflow.model.trees import names_used, split_factor, substitution

MAX_EXPANDED_STATES = 2_000


@dataclass(frozen=True)
class Transfer:
    """One element of a flow, between states of the expanded model. None is the world outside."""

    source: str | None
    target: str | None
    rate: sympy.Expr


class Compartments:
    """The states as they were written, and the states of the expanded model that make up each.

    A *compartment* is one stratum of a written state, such as `E[child]`. Without stages it is a state of the
    expanded model. With them, its symbol stands for their total until `without_totals` writes that out.
    """

    def __init__(self, spec: ModelSpec, strata: Mapping[str, LabelAxis]) -> None:
        self.arrays: dict[str, Stratified] = {}
        self.stages: dict[str, list[str]] = {}  # by compartment; just itself if it has no stages
        size = 0
        for state in spec.states:
            divided = {
                name: each.states is None or state in each.states for name, each in spec.strata.items()
            }
            axes = [strata[name] for name in spec.strata if divided[name]]
            whole, count = Stratified.symbols(state, axes), spec.stages.get(state, 1)
            check_size(size := size + count * len(whole.values))
            stage = numbered("stage", count)
            parts = Stratified.symbols(state, [*axes, stage]) if count > 1 else None
            self.arrays[state] = Stratified(whole.axes, whole.values, parts)
            for name in whole.named(state):
                self.stages[name] = [qualified(name, n) for n in stage.labels] if parts else [name]
        self.without_totals = substitution(
            {
                sympy.Symbol(name): sympy.Add(*map(sympy.Symbol, stages))
                for name, stages in self.stages.items()
                if stages[1:]
            }
        )

    @property
    def states(self) -> list[str]:
        """The names of all the expanded states."""
        return [state for stages in self.stages.values() for state in stages]

    def named(self, name: str) -> Stratified:
        """The symbols of the compartments that `S` or `S[child]` names."""
        if stem(name) not in self.arrays:
            raise InputError(f"'{stem(name)}' has no equation or flow", hint=suggest(stem(name), self.arrays))
        whole = self.arrays[stem(name)]
        return Stratified(whole.axes, whole.values).pick(stem(name), labels_of(name))

    def expand_flow(self, flow: FlowSpec, rate: Stratified) -> tuple[Stratified, list[Transfer]]:
        """What the name of a flow stands for, and the transfers that it makes between expanded states."""
        nowhere = Stratified.plain(sympy.S.Zero)
        source, target = (self.named(end) if end else nowhere for end in (flow.source, flow.target))
        axes = joint_axes(source, target)
        if extra := [axis for axis in rate.axes if axis not in axes]:
            raise InputError(
                f"the rate differs by {axis_names(extra)}, but neither end of the flow does",
                hint="Add it up with sum(…), mix it with @, or pick an element as in I[label].",
            )
        if flow.source and (extra := [axis for axis in axes if axis not in joint_axes(source, rate)]):
            raise InputError(
                f"{flow.target} differs by {axis_names(extra)}, but neither {flow.source} nor the rate does",
                hint=f"Multiply the rate by the share that goes to each, or pick one: {flow.target}[label].",
            )
        values, transfers = {}, []
        for cell in cells(axes):
            position = dict(zip(axes, cell, strict=True))
            start = source.at(position).name if flow.source else None
            end = target.at(position).name if flow.target else None
            values[cell], moves = self._staged(start, end, rate.at(position), bool(flow.every_stage))
            transfers += moves
        return Stratified(axes, values), transfers

    def _staged(
        self, source: str | None, target: str | None, rate: sympy.Expr, every_stage: bool
    ) -> tuple[sympy.Expr, list[Transfer]]:
        """A flow between two compartments as transfers between their stages, with its total rate."""
        entrance = self.stages[target][0] if target else None
        stages = self.stages[source] if source else []
        if source is None or len(stages) == 1:
            return rate, [Transfer(source, entrance, rate)]
        per_head, rest = split_factor(rate, sympy.Symbol(source))
        if rest != 0:
            raise InputError(
                f"{stem(source)} has stages, so a flow out of it must be a rate per head times {source}",
                hint=f"Write it like gamma * {stem(source)}.",
            )
        # Those who only change stratum, as by ageing, keep their stage.
        keeps_stage = target is not None and stem(target) == stem(source)
        if every_stage or keeps_stage:
            ends = self.stages[target] if target and keeps_stage else repeat(entrance)
            moves = [Transfer(a, b, per_head * sympy.Symbol(a)) for a, b in zip(stages, ends, strict=False)]
            return sympy.Add(*(move.rate for move in moves)), moves
        # Each exit drives the chain at its own rate, so the mean stay and the exits' shares are unchanged.
        moves = [
            Transfer(a, b, sympy.Mul(len(stages), per_head, sympy.Symbol(str(a))))
            for a, b in pairwise([*stages, entrance])
        ]
        return moves[-1].rate, moves

    def jumps(self, values: Mapping[str, sympy.Expr]) -> Iterator[tuple[str, sympy.Expr]]:
        """The new value of each expanded state, from those that an event gives to compartments.

        Those who stay keep their stage, and those who arrive enter the first.
        """
        for name, value in values.items():
            first, *later = self.stages[name]
            if not later:
                yield name, self.without_totals(value)
                continue
            share, arrivals = split_factor(value, sympy.Symbol(name))
            if name in names_used(arrivals):
                raise InputError(
                    f"{stem(name)} has stages, so it is not clear which of them this changes",
                    hint=f"Write it as the share that stays times {stem(name)}, plus any who arrive.",
                )
            yield first, self.without_totals(share * sympy.Symbol(first) + arrivals)
            yield from ((stage, self.without_totals(share * sympy.Symbol(stage))) for stage in later)


def check_size(states: int) -> None:
    """Refuse a model that has grown too large."""
    if states > MAX_EXPANDED_STATES:
        raise InputError(
            f"with its strata, stages and delays, the model has over {MAX_EXPANDED_STATES:,} states"
        )


def delay_chain(
    observable: str, rate: sympy.Expr, mean: sympy.Expr, count: int
) -> tuple[sympy.Expr, dict[str, sympy.Expr]]:
    """A rate after a gamma delay of this mean and shape, with the equations of the states that hold it up."""
    equations = {}
    for number in range(1, count + 1):
        state = qualified(f"{stem(observable)}.delay", *labels_of(observable), str(number))
        onward = count * sympy.Symbol(state) / mean
        equations[state], rate = rate - onward, onward
    return rate, equations
