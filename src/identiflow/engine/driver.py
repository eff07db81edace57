"""The loop of a solve, which is the same for every model: it calls a model's routines in turn.

It is compiled once per machine. All it knows of a model and a site is in one record of counts and addresses,
because Numba compiles and passes that far more quickly than it does arrays.
"""

import math
from typing import Any

import numba
import numpy as np

from identiflow.engine.failures import BLEW_UP, SOLVED
from identiflow.engine.jit import c_function, call, compiled, doubles, integers, subroutine, viewer

ROUTINES = (
    *("begin", "initialise", "check_steady", "launch", "arrive", "jump", "find_stop", "size_empty"),
    *("resume", "first_step", "step", "probe", "observe", "finish"),
)
CLOCK_ROWS = (
    *("rtol", "settling", "now", "output_time", "status"),
    *("any_explicit", "any_implicit", "any_halted", "any_mark", "any_unsized"),
)
RUN = np.dtype(
    [
        (name, np.int64)
        for name in (
            *ROUTINES,
            *CLOCK_ROWS,
            # The frame, and the implicit method, which is 0 until `compile_implicit` has been called.
            *("frame", "width", "parts", "segment", "implicit_step", "implicit_memory", "compile_implicit"),
            # By lane: the next output time, and the current segment of the inputs.
            *("next_outputs", "segments_reached"),
            # By setting: a row of the frame, its column in a point or else its constant, and its direction.
            *("setting_count", "seeded_count", "setting_rows", "setting_columns", "setting_constants"),
            *("setting_directions", "direction_count", "direction_columns"),
            # The segments end to end, and the output times followed by infinity.
            *("segment_size", "segments", "times"),
            # All outputs at each time, and one more set as scratch.
            *("output_size", "outputs", "scratch"),
            # By row of the result: where in `outputs` it begins, and over how many times it is summed.
            *("first_row", "row_count", "row_sources", "row_pieces"),
            *("all_rows", "all_columns", "next_site"),
        )
    ]
)

_RUN_TYPE = numba.from_dtype(RUN)
_run_at = viewer(_RUN_TYPE)
_PROBE_EVERY = 4  # steps


def driver_address() -> int:
    """The address of `_solve_points`, for `jit.call`."""
    i, f = numba.int64, numba.float64
    return _solve_points(_RUN_TYPE, i, i, i, i, f, i, i, i)


@c_function
def _solve_points(
    first_site: Any,
    points: int,
    count: int,
    by_lane: int,
    scales: int,
    rtol: float,
    values: int,
    slopes: int,
    status: int,
) -> None:
    """Solve every site for `count` points. Points and values have a row each, or `by_lane` a column each.

    With tangents there is one point, and `slopes` gets its sensitivities times `scales`, by row and column.
    """
    width, rows, columns = first_site.width, first_site.all_rows, first_site.all_columns
    across = count if by_lane else 1
    point_stride, value_stride = (1, 1) if by_lane else (columns, rows)
    for offset in range(0, count, width):
        lanes, ends = min(width, count - offset), status + 8 * offset
        results, run = values + 8 * offset * value_stride, first_site
        for lane in range(lanes):
            integers(ends)[lane] = SOLVED
        while True:
            _set_up(run, points + 8 * offset * point_stride, lanes, point_stride, across, scales, rtol)
            _solve(run)
            _collect(run, results, lanes, value_stride, across, slopes, ends)
            if not run.next_site:
                break
            run = _run_at(run.next_site)
        for lane in range(lanes):
            if integers(ends)[lane] != SOLVED:
                for row in range(rows):
                    doubles(results)[lane * value_stride + row * across] = math.nan


@compiled
def _set_up(run: Any, points: int, lanes: int, stride: int, across: int, scales: int, rtol: float) -> None:
    """Write the site's settings and parameters into the frame. Spare lanes repeat the last point."""
    width = run.width
    for i in range(run.setting_count):
        row, column = doubles(integers(run.setting_rows)[i]), integers(run.setting_columns)[i]
        source, step = (
            (run.setting_constants + 8 * i, 0) if column < 0 else (points + 8 * column * across, stride)
        )
        for lane in range(width):
            row[lane] = doubles(source)[min(lane, lanes - 1) * step]
        if i < run.seeded_count:
            seeded = integers(run.setting_directions)[i]
            for direction in range(width * (run.parts - 1)):
                row[width + direction] = doubles(scales)[column] if direction == seeded else 0.0
    for lane in range(width):
        doubles(run.rtol)[lane] = rtol
        doubles(run.output_time)[lane] = doubles(run.times)[0]
        integers(run.next_outputs)[lane] = 0
        integers(run.segments_reached)[lane] = -1
        doubles(run.segment)[lane] = -math.inf


@compiled
def _solve(run: Any) -> None:
    _do(run, run.begin)
    _follow_inputs(run)
    _do(run, run.initialise)
    if doubles(run.settling)[0]:
        _advance(run)
    _do(run, run.launch)
    _record(run)
    _advance(run)
    _do(run, run.finish)
    _record(run)


@subroutine
def _advance(run: Any) -> None:
    """Step until every lane is at its end or has failed. The stiff lanes wait for the others."""
    settling, halted, attempts = doubles(run.settling)[0], doubles(run.any_halted), 0
    while True:
        while doubles(run.any_mark)[0]:
            _do(run, run.jump)
        _do(run, run.find_stop)
        while doubles(run.any_unsized)[0]:
            _do(run, run.size_empty)
        _do(run, run.resume)
        if not attempts:
            _do(run, run.first_step)
        explicit = doubles(run.any_explicit)[0]
        if not explicit:
            if not doubles(run.any_implicit)[0]:
                return
            if not run.implicit_step:
                _do(run, run.compile_implicit)
            if not run.implicit_step:  # it was interrupted, and the caller will raise that
                return
        while True:
            call(run.step if explicit else run.implicit_step, (run.frame, run.implicit_memory))
            attempts += 1
            if explicit and attempts % _PROBE_EVERY == 0:
                _do(run, run.probe)
            if not settling:
                _record(run)
            if halted[0]:
                break
        if settling:
            _do(run, run.check_steady)
        else:
            _follow_inputs(run)
            _do(run, run.arrive)


@compiled
def _do(run: Any, routine: int) -> None:
    call(routine, (run.frame, run.scratch))


@subroutine
def _follow_inputs(run: Any) -> None:
    """Move each lane on to the segment of the inputs that its time lies in."""
    segment, reached, size = doubles(run.segment), integers(run.segments_reached), run.segment_size
    for lane in range(run.width):
        while segment[lane] <= doubles(run.now)[lane] < math.inf or reached[lane] < 0:
            reached[lane] += 1
            for i in range(size):
                segment[i * run.width + lane] = doubles(run.segments)[reached[lane] * size + i]


@subroutine
def _record(run: Any) -> None:
    """Store the outputs for the times that each lane has passed. One at a stop waits for the jump there."""
    now, wanted, times = doubles(run.now), doubles(run.output_time), doubles(run.times)
    upcoming, width, size = integers(run.next_outputs), run.width, run.output_size
    if width == 1 or run.parts > 1:  # all lanes are at one time, so the outputs go straight to their place
        index = upcoming[0]
        while times[index] < now[0]:
            call(run.observe, (run.frame, run.outputs + 8 * index * size))
            index += 1
            for lane in range(width):
                wanted[lane] = times[index]
        upcoming[0] = index
        return
    outputs, scratch, more = doubles(run.outputs), doubles(run.scratch), True
    while more:
        _do(run, run.observe)
        more = False
        for lane in range(width):
            if wanted[lane] < now[lane]:
                index, place = upcoming[lane], lane
                while place < size:
                    outputs[index * size + place] = scratch[place]
                    place += width
                upcoming[lane], wanted[lane] = index + 1, times[index + 1]
                more |= times[index + 1] < now[lane]


@compiled
def _collect(run: Any, values: int, lanes: int, stride: int, across: int, slopes: int, status: int) -> None:
    """Make the site's rows of the result from the outputs, and note the first failure of each point."""
    width, size, ends, columns = run.width, run.output_size, integers(status), integers(run.direction_columns)
    outputs, sources, pieces = run.outputs, integers(run.row_sources), integers(run.row_pieces)
    directions, first_row, all_columns = run.direction_count, run.first_row, run.all_columns
    for lane in range(lanes):
        if ends[lane] == SOLVED:
            ends[lane] = doubles(run.status)[lane]
    for row in range(run.row_count):
        source = doubles(outputs + 8 * sources[row])
        if pieces[row] != 1:
            for i in range(width * run.parts):
                total = 0.0
                for piece in range(pieces[row]):
                    total += source[piece * size + i]
                doubles(run.scratch)[i] = total
            source = doubles(run.scratch)
        for lane in range(lanes):
            doubles(values)[lane * stride + (first_row + row) * across] = source[lane]
            if not math.isfinite(source[lane]) and ends[lane] == SOLVED:
                ends[lane] = BLEW_UP
        for direction in range(directions):
            doubles(slopes)[(first_row + row) * all_columns + columns[direction]] = source[width + direction]
