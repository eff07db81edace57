"""How the solver's cost grows with the number of ages , for the SEIR of `benchmarks.ordinary`."""

import argparse
from collections.abc import Callable
from functools import partial
from unittest.mock import patch

from benchmarks.ordinary import ours
from benchmarks.ordinary.seir import Seir
from benchmarks.page import markdown_table, publish, seconds_text
from benchmarks.timing import timed

AGES = (1, 16, 125)


def least(work: Callable[[], object]) -> float:
    """The least CPU time of repeats that take about a second in all."""
    times = [timed(work)[1]]
    while len(times) < 3 or sum(times) < 1:
        times.append(timed(work)[1])
    return min(times)


def measure(ages: int) -> list[str]:
    """One row of the table. No compiled model is taken from the cache."""
    model = Seir(ages)
    solver, reading = timed(ours.solver, model)
    points = model.points[:8]
    with patch("identiflow.engine.machine_code.read_cached", return_value=None):
        compiling = timed(lambda: (solver.batch, solver.with_tangents))[1]
    batch = least(partial(solver.solve, points)) / len(points)
    jacobian = least(partial(solver.sensitivities, points[0], points[0]))
    counts = [ages, len(solver.system.model.states), points.shape[1]]
    return [*map(str, counts), *map(seconds_text, (reading, compiling, batch, jacobian))]


def main() -> None:
    """Run from the command line."""
    argparse.ArgumentParser(description=__doc__).parse_args()
    ours.solver(Seir(2)).solve(Seir(2).points)  # loads the engine
    header = ["Ages", "States", "Parameters", "Read", "Compile", "Solve in a batch", "With sensitivities"]
    publish("sizes", markdown_table(header, map(measure, AGES)))


if __name__ == "__main__":
    main()
