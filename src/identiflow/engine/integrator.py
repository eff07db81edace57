"""Adaptive Rodas steps through a list of output times, for a parameter set in each lane.

Each lane has its own step size, so its result does not depend on its neighbours. With sensitivities, all
lanes hold one parameter set, and the lanes of the tangents hold the directions, in blocks.
"""

import math
from typing import NamedTuple

import numpy as np

from identiflow.engine import LANES
from identiflow.engine.jit import Array, Indices, call, compiled, entry_point
from identiflow.engine.kernels import ACTIVE, ATOL, ERROR, GROWTH, NOW, RTOL, STEP, SWITCHES, KernelAddresses
from identiflow.engine.rodas import STAGES

SOLVED, TOO_MANY_STEPS, BLEW_UP = range(3)

_DIFFERENCE = 1e-5


class Schedule(NamedTuple):
    """When to stop, and which stops make up each row of the result."""

    times: Array  # increasing, from the start
    output: Indices  # for each row
    first: Indices  # a row sums its output over times[first : last + 1]
    last: Indices
    step_budget: int
    longest_step: float


class Workspace(NamedTuple):
    """All the memory of a solve. The last axis is the lanes."""

    nodes: Array  # by stage
    clock: Array
    p: Array
    dp: Array  # by block; there are none without sensitivities
    x: Array  # this and the next five are extended by their tangents
    y: Array  # the point of a stage
    carried: Array  # what it takes from the earlier ones
    k: Array  # by stage
    switch_times: Array
    out: Array  # by time
    shared: Array
    verdict: Array
    rates: Array  # before and after a switch
    next_step: Array
    stop: Array
    steps: Indices
    status: Indices
    values: Array  # the result, by row; NaN in a lane that failed
    slopes: Array  # its sensitivities, by row and direction


class Integrator(NamedTuple):
    kernels: KernelAddresses
    schedule: Schedule
    work: Workspace


@entry_point
def integrate(ode: Integrator, rtol: float) -> None:
    """Solve for the parameters in `work.p`, with tangents in any directions `work.dp`."""
    kernels, schedule, w = ode
    _start(ode, rtol)
    for index in range(len(schedule.times)):
        while _aim_steps(w, schedule.times[index]):
            call(kernels.factor, (w.clock, w.p, w.dp, w.x, w.shared))
            for i in range(STAGES):
                call(kernels.combine[i], (w.x, w.k, w.y, w.carried))
                call(kernels.stage, (w.clock, w.p, w.dp, w.shared, w.nodes[i], w.y, w.carried, w.k[i]))
            call(kernels.finish, (w.clock, w.x, w.y, w.k[STAGES - 1], w.verdict))
            _adapt_steps(w, schedule)
            _pass_switches(ode)
        call(kernels.observe, (w.clock, w.p, w.dp, w.x, w.out[index]))
    _collect_rows(schedule, w)


@compiled
def _width(w: Workspace) -> int:
    return len(w.status)


@compiled
def _start(ode: Integrator, rtol: float) -> None:
    kernels, schedule, w = ode
    call(kernels.start, (w.p, w.dp, w.x, w.switch_times))
    start = schedule.times[0]
    first_stretch = schedule.times[min(1, len(schedule.times) - 1)] - start
    for lane in range(_width(w)):
        # States may be counts or shares of a population: the smallest one at the start tells which.
        smallest = 1.0
        for i in range(w.rates.shape[1]):
            if w.x[i, lane] != 0:
                smallest = min(smallest, abs(w.x[i, lane]))
        w.clock[NOW, lane] = start
        w.clock[RTOL, lane] = rtol
        w.clock[ATOL, lane] = rtol * 0.01 * max(smallest, 1e-15)
        for s in range(len(w.clock) - SWITCHES):
            w.clock[SWITCHES + s, lane] = start >= w.switch_times[s, lane]
        w.next_step[lane] = min(0.02 * first_stretch, schedule.longest_step)
        w.steps[lane] = 0
        w.status[lane] = SOLVED


@compiled
def _aim_steps(w: Workspace, target: float) -> bool:
    """Choose each lane's next step towards the target; False once all are there or have failed."""
    any_active = False
    for lane in range(_width(w)):
        now, stop = w.clock[NOW, lane], target
        for s in range(len(w.clock) - SWITCHES):
            if now < w.switch_times[s, lane] < stop:
                stop = w.switch_times[s, lane]
        active = now < target and w.status[lane] == SOLVED
        step = stop - now
        if 0.95 * step > w.next_step[lane]:  # equal steps to the stop, rather than full ones and a sliver
            step /= max(np.ceil(0.95 * step / w.next_step[lane]), 2.0)
            stop = now + step
        w.clock[STEP, lane] = step if active else 1.0
        w.clock[ACTIVE, lane] = active
        w.stop[lane] = stop
        any_active |= active
    return any_active


@compiled
def _adapt_steps(w: Workspace, schedule: Schedule) -> None:
    for lane in range(_width(w)):
        error, growth, step = w.verdict[ERROR, lane], w.verdict[GROWTH, lane], w.clock[STEP, lane]
        if not error < 1e100:  # also NaN
            growth = 0.0
        if not w.clock[ACTIVE, lane]:
            continue
        proposal = step * min(max(growth, 0.1), 8.0)
        if error <= 1:
            w.clock[NOW, lane] = w.stop[lane]
            # A step that was cut short by a stop says nothing against the longer one.
            proposal = max(proposal, w.next_step[lane]) if growth > 8 else proposal
        w.next_step[lane] = min(proposal, schedule.longest_step)
        w.steps[lane] += 1
        if w.steps[lane] > schedule.step_budget:
            w.status[lane] = TOO_MANY_STEPS
        elif proposal < 1e-15 * max(abs(w.clock[NOW, lane]), 1e-15):
            w.status[lane] = BLEW_UP


@compiled
def _pass_switches(ode: Integrator) -> None:
    """Flip the switches whose time has come. A later switch would have left the old rates in force for
    longer, so the tangents jump by (f before − f after) times the tangent of its time."""
    kernels, _, w = ode
    before, after = w.rates[0], w.rates[1]
    states, switches, blocks = len(before), len(w.clock) - SWITCHES, len(w.dp)
    for s in range(switches):
        jumps = blocks > 0 and not w.clock[SWITCHES + s, 0] and w.clock[NOW, 0] >= w.switch_times[s, 0]
        if jumps:
            call(kernels.rates, (w.clock, w.p, w.x, before))
        for lane in range(_width(w)):
            w.clock[SWITCHES + s, lane] = w.clock[NOW, lane] >= w.switch_times[s, lane]
        if jumps:
            call(kernels.rates, (w.clock, w.p, w.x, after))
            for part in range(1, 1 + blocks):
                for i in range(states):
                    for lane in range(_width(w)):
                        delay = w.switch_times[part * switches + s, lane]
                        w.x[part * states + i, lane] += (before[i, 0] - after[i, 0]) * delay


@compiled
def _collect_rows(schedule: Schedule, w: Workspace) -> None:
    blocks = len(w.dp)
    outputs = w.out.shape[1] // (1 + blocks)
    for row in range(len(schedule.output)):
        output, first, last = schedule.output[row], schedule.first[row], schedule.last[row]
        for lane in range(_width(w)):
            w.values[row, lane] = _sum_over(w.out, first, last, output, lane)
            if not math.isfinite(w.values[row, lane]) and w.status[lane] == SOLVED:
                w.status[lane] = BLEW_UP
        for b in range(blocks):
            for lane in range(_width(w)):
                w.slopes[row, b * _width(w) + lane] = _sum_over(
                    w.out, first, last, (1 + b) * outputs + output, lane
                )
    for lane in range(_width(w)):
        if w.status[lane] != SOLVED:
            for row in range(len(schedule.output)):
                w.values[row, lane] = math.nan


@compiled
def _sum_over(out: Array, first: int, last: int, output: int, lane: int) -> float:
    total = out[last, output, lane]
    for index in range(first, last):
        total += out[index, output, lane]
    return total


@entry_point
def integrate_many(ode: Integrator, parameters: Array, rtol: float, values: Array, status: Indices) -> None:
    """Solve for each row of `parameters`, into the same row of `values` and `status`."""
    w = ode.work
    for offset in range(0, len(parameters), LANES):
        for lane in range(LANES):
            for j in range(len(w.p)):
                w.p[j, lane] = parameters[min(offset + lane, len(parameters) - 1), j]
        integrate(ode, rtol)
        for lane in range(min(LANES, len(parameters) - offset)):
            status[offset + lane] = w.status[lane]
            for row in range(len(w.values)):
                values[offset + lane, row] = w.values[row, lane]


@entry_point
def differentiate(ode: Integrator, parameters: Array, scales: Array, rtol: float) -> None:
    """Fill `work.values` and `work.slopes`, the sensitivities to the parameters times their scales."""
    w = ode.work
    spread(parameters, w.p)
    for j in range(len(parameters)):
        w.dp[j // _width(w), j, j % _width(w)] = scales[j]
    integrate(ode, rtol)


@entry_point
def central_differences(
    plain: Integrator, parameters: Array, scales: Array, rtol: float, slopes: Array
) -> None:
    """For rates that jump at times unknown to the integrator: the exact tangents would miss the jumps."""
    w = plain.work
    for offset in range(0, len(parameters), LANES // 2):
        spread(parameters, w.p)
        pairs = min(LANES // 2, len(parameters) - offset)
        for pair in range(pairs):
            w.p[offset + pair, 2 * pair] += _DIFFERENCE * scales[offset + pair]
            w.p[offset + pair, 2 * pair + 1] -= _DIFFERENCE * scales[offset + pair]
        integrate(plain, 0.01 * rtol)
        for row in range(len(w.values)):
            for pair in range(pairs):
                rise = w.values[row, 2 * pair] - w.values[row, 2 * pair + 1]
                slopes[row, offset + pair] = rise / (2 * _DIFFERENCE)


@compiled
def spread(parameters: Array, p: Array) -> None:
    for j in range(len(parameters)):
        for lane in range(p.shape[1]):
            p[j, lane] = parameters[j]
