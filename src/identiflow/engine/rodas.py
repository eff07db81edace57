"""Rodas5P: an L-stable Rosenbrock method of order 5, with an error estimate and an interpolant of order 4.

Steinebach (2023), BIT Numerical Mathematics 63: 27. With J = ∂f/∂x at the start of the step, stage i solves

    (I/(γh) − J) k_i = f(t + α_i h, y_i) + Σ_j c_ij k_j / h + d_i h ∂f/∂t,     y_i = x + Σ_j a_ij k_j.

The new state is y_8 + k_8, and k_8 is its error estimate.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from identiflow.engine.equations import Equations
from identiflow.engine.graph import Value, absolute, choose, jacobian, largest, maximum
from identiflow.engine.memory import Memory, Region, Row
from identiflow.engine.method import Attempt, dense_output, weighted
from identiflow.engine.routines import Block, Part, Routine
from identiflow.engine.sparse_lu import factorise

_GAMMA = 0.21193756319429014


# fmt: off
_A6 = (-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946)
_A = (
    (),
    (3.0,),
    (2.849394379747939, 0.45842242204463923),
    (-6.954028509809101, 2.489845061869568, -10.358996098473584),
    (2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641),
    _A6,
    (*_A6, 1.0),
    (*_A6, 1.0, 1.0),
)
_C = (
    (),
    (-14.155112264123755,),
    (-17.97296035885952, -2.859693295451294),
    (147.12150275711716, -1.41221402718213, 71.68940251302358),
    (165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306),
    (24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471),
    (30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783, -19.097331116725623,
     -28.087943162872662),
    (37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047, -40.06618937091002,
     -54.66780262877968, -9.48861652309627),
)
_ALPHA = (0.0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1.0, 1.0, 1.0)
_D = (_GAMMA, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734, 2.325825639765069, 0.0, 0.0, 0.0)
# The interpolant is x + θ·(new − x) + θ(1 − θ)·(b_1 + θ b_2 + θ² b_3), with b_i = Σ_j h_ij k_j.
_H = np.array([
    (25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204, 0.524948541321073,
     1.1241088310450404, 0.4272876194431874, -0.17202221070155493),
    (-9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796, 20.176138334709044,
     15.98066361424651, -6.789040303419874, -6.710236069923372),
    (11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643, -52.072871366152654,
     -59.78993625266729, -0.15582684282751913, 4.883087185713722),
])
# fmt: on
_DENSE = np.diff([-np.array([*_A[-1], 1.0]), *_H, np.zeros(8)], axis=0)  # weights of the k, for θ to θ⁴


def rodas(equations: Equations) -> Attempt:
    """One step. It has memory of its own, because it is compiled only once a solve has turned out stiff."""
    frame = equations.frame
    memory, clock, x, y = frame.memory.beside("other"), frame.clock, frame.x, frame.y
    *k, latest, side, drift, new = (memory.region(x.size, tangents=True) for _ in range(len(_A) + 4))
    factor, stage, bare_stage = _linear_algebra(equations, memory, latest.values, side.values, drift.values)

    def stage_rows(i: int, row: Row) -> dict[Value, Value]:
        earlier = [*map(row, k[: i - 1]), row(latest)] if i else []
        # The last stages only add to the point before.
        point = row(y) + row(latest) if _A[i][-1:] == (1.0,) else weighted(_A[i], earlier, row(x))
        known = weighted(_C[i], earlier) * clock.per_length + _D[i] * equations.uses_time * row(drift)
        return {row(y): point, row(side): known} | ({row(k[i - 1]): row(latest)} if i else {})

    def last_rows(row: Row) -> dict[Value, Value]:
        return {row(k[-1]): row(latest), row(new): row(y) + row(latest)}

    def midpoint(row: Row) -> dict[Value, Value]:
        stages, powers = list(map(row, k)), np.arange(1, 5)
        slope = weighted(powers * 0.5 ** (powers - 1) @ _DENSE, stages) * clock.per_length
        return {row(y): weighted(0.5**powers @ _DENSE, stages, row(x)), row(side): -slope}

    def with_defect(row: Row) -> dict[Value, Value]:
        return {row(k[-1]): maximum(absolute(row(k[-1])), absolute(row(latest)))}

    parts = [*equations.at_share(0.0), *factor]
    for i, alpha in enumerate(_ALPHA):
        parts += [*equations.at_share(alpha), frame.each_row(partial(stage_rows, i)), stage]
    parts.append(frame.each_row(last_rows))
    parts.append(dense_output(frame, lambda row: [weighted(each, list(map(row, k))) for each in _DENSE]))
    # A step can be accurate at its end and not within, where a fast state follows a slow one. If such a state
    # may be observed, one more stage turns the interpolant's defect at the midpoint into an error.
    if exposed := range(frame.system.coupled.start, min(frame.system.observed, frame.system.coupled.stop)):
        parts += [*equations.at_share(0.5), frame.each_state(midpoint), bare_stage]
        parts.append(memory.each_state(exposed, with_defect))
    if equations.ramps:
        parts = _watching_ramps(equations, memory, parts, k, new)
    return Attempt(parts, new, error=lambda row: row(k[-1]), memory=memory)


def _watching_ramps(
    equations: Equations, memory: Memory, step: list[Part], k: Sequence[Region], new: Region
) -> list[Part]:
    """The step, with a further error if it leaves the ramp of a threshold.

    The steep Jacobian on the ramp would hold back both the state and the error estimate for the whole step.
    So the interpolant's final slope is compared with the rates there.
    """
    frame, left = equations.frame, memory.row()
    on_ramp = [choose(-ramp * (1 - ramp), 0.0, 1.0) for ramp in equations.ramps]
    began_on = memory.region(len(on_ramp)).values

    def move_to(point: Region) -> Block:
        return frame.each_state(lambda row: {row(frame.y): row(point)})

    def with_lag(row: Row) -> dict[Value, Value]:
        lag = frame.clock.length * row(frame.f) - weighted(np.arange(1, 5) @ _DENSE, list(map(row, k)))
        return {row(k[-1]): maximum(left * absolute(lag), absolute(row(k[-1])))}

    return [
        *equations.at_share(0.0),
        move_to(frame.x),
        Block(dict(zip(began_on, on_ramp, strict=True))),
        *step,
        *equations.at_share(1.0),
        move_to(new),
        *equations.evaluate(frame.f),
        Block({left: largest([was * (1 - still) for was, still in zip(began_on, on_ramp, strict=True)])}),
        frame.each_state(with_lag),
    ]


def _linear_algebra(
    equations: Equations, memory: Memory, k: Sequence[Value], side: Sequence[Value], drift: Sequence[Value]
) -> tuple[list[Part], Routine, Routine]:
    """The code that factorises I/(γh) − J and sets `drift` to h·∂f/∂t, and the stage that solves for `k`,
    with and without its tangents.

    Differentiated, the stage equation keeps its matrix, and gains dJ·k on its right side.
    """
    frame = equations.frame
    clock, n = frame.clock, len(frame.system.states)
    rows = jacobian(equations.rates, [*frame.y.values[:n], clock.time])
    slopes = {(i, j): slope for i, row in enumerate(rows) for j, slope in row.items() if j < n}
    matrix: list[dict[int, Value]] = [{i: clock.per_length / _GAMMA} for i in range(n)]
    for (i, j), slope in slopes.items():
        matrix[i][j] = matrix[i].get(j, 0.0) - slope
    factors = factorise(matrix)
    stored: dict[Value, Value] = {
        e: memory.row() for e in factors.entries.values() if not isinstance(e, float)
    }
    drifts = {drift[i]: clock.length * rows[i].get(n, 0.0) for i in range(n)}
    changes = dict(zip(slopes, memory.tangents_of(list(slopes.values())), strict=True))
    kept = {change: memory.tangent(memory.row(tangents=True)) for change in changes.values() if change != 0}
    moving = dict(zip(map(memory.tangent, drifts), memory.tangents_of(list(drifts.values())), strict=True))
    factor = memory.by_direction(
        {row: entry for entry, row in stored.items()} | drifts,
        {row: change for change, row in kept.items()} | moving,
    )

    factors = factors.stored_in([stored.get(entry, entry) for entry in factors.entries.values()])
    right = [rate + known for rate, known in zip(equations.rates, side, strict=False)]
    solution, d_right = factors.solve(right), memory.tangents_of(right)
    for (i, j), change in changes.items():
        d_right[i] += kept.get(change, 0.0) * solution[j]
    values = dict(zip(k, solution, strict=False))
    stage = memory.by_direction(
        values,
        dict(zip(map(memory.tangent, k), factors.solve(d_right), strict=False)),
    )
    at_start: Block = frame.each_row(lambda row: {row(frame.y): row(frame.x)})
    bare = Routine("bare_stage", [Block(values)]) if memory.blocks else Routine("stage", stage)
    return [at_start, *factor], Routine("stage", stage), bare
