"""A model compiled for given observations: parameter values in, predictions out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from identiflow.engine import LANES
from identiflow.engine.integrator import (
    Integrator,
    Schedule,
    Workspace,
    central_differences,
    differentiate,
    integrate_many,
)
from identiflow.engine.jit import Array, Indices, lanes
from identiflow.engine.kernels import StepKernels, addresses
from identiflow.engine.machine_code import MachineCode, compile_kernels, native_lanes
from identiflow.engine.pulses import longest_step
from identiflow.engine.rodas import STAGES, nodes
from identiflow.engine.system import System
from identiflow.model.model import Model, Observable

RTOL = 1e-7
STEP_BUDGET = 50_000  # beyond those that the output times force
FAILURES = ("", "took too many steps", "blew up")  # by status


@dataclass(frozen=True)
class Request:
    """An observable at some times. Incidence is integrated from `since` to each time."""

    observable: Observable
    times: Array
    since: Array


class Solver:
    """Results hold the rows of all requests, end to end."""

    def __init__(
        self, model: Model, estimated: Sequence[str], start: float, requests: Sequence[Request]
    ) -> None:
        self.system = System.of(model, estimated, [each.observable for each in requests])
        self._schedule = _schedule(self.system, start, requests)
        self._code: list[MachineCode] = []  # keeps the kernels' addresses valid

    @cached_property
    def plain(self) -> Integrator:
        return self._integrator(0, LANES)

    @cached_property
    def tangent(self) -> Integrator:
        """Every lane repeats the solve itself, so vectors longer than a register would only add work."""
        return self._integrator(math.ceil(len(self.system.estimated) / native_lanes()), native_lanes())

    def solve(self, parameters: Array, rtol: float = RTOL) -> tuple[Array, Indices]:
        """Values and status for each row of `parameters`. A failed solve gives NaN, and spares the others."""
        parameters = self._checked(np.atleast_2d(parameters))
        values = np.empty((len(parameters), len(self._schedule.output)))
        status = np.empty(len(parameters), dtype=np.int64)
        integrate_many(self.plain, parameters, rtol, values, status)
        return values, status

    def sensitivities(self, parameters: Array, scales: Array, rtol: float = RTOL) -> tuple[Array, Array]:
        """The values, and their derivatives by each parameter times its scale, a typical size of it."""
        parameters, scales, work = self._checked(parameters), self._checked(scales), self.tangent.work
        differentiate(self.tangent, parameters, scales, rtol)
        if self.system.has_hidden_jumps:
            central_differences(self.plain, parameters, scales, rtol, work.slopes)
        return work.values[:, 0].copy(), work.slopes[:, : len(parameters)].copy()

    def _integrator(self, blocks: int, width: int) -> Integrator:
        kernels = StepKernels(self.system, blocks, width)
        self._code.append(compile_kernels(kernels.all(), width))
        return Integrator(addresses(self._code[-1]), self._schedule, _workspace(kernels, self._schedule))

    def _checked(self, parameters: Array) -> Array:
        """Compiled code checks no bounds, and is compiled anew for another layout."""
        if np.shape(parameters)[-1] != len(self.system.estimated):
            raise ValueError(f"expected values of {self.system.estimated}, got shape {np.shape(parameters)}")
        return np.array(parameters, dtype=float, order="C")


def _schedule(system: System, start: float, requests: Sequence[Request]) -> Schedule:
    opens = [each.since if each.observable.kind == "incidence" else each.times for each in requests]
    moments = np.unique(np.concatenate([[start], *opens, *(each.times for each in requests)]))
    # One row's end and the next one's opening may differ by rounding.
    slack = 1e-12 * max(np.abs(moments).max(), 1.0)
    if moments[0] < start - slack:
        raise ValueError("an observation opens before the start")
    moments = np.maximum(moments, start)
    times = moments[np.concatenate([[True], np.diff(moments) > slack])]

    def positions(some: Array) -> Indices:
        return np.searchsorted(times, some + slack, side="right") - 1

    return Schedule(
        times=times,
        output=np.repeat(np.arange(len(requests)), [len(each.times) for each in requests]),
        first=np.concatenate([positions(since) + 1 for since in opens]),
        last=np.concatenate([positions(each.times) for each in requests]),
        step_budget=STEP_BUDGET + 10 * len(times),
        longest_step=longest_step(system, start, times[-1]),
    )


def _workspace(kernels: StepKernels, schedule: Schedule) -> Workspace:
    system = kernels.system
    states, parameters, switches = len(system.states), len(system.estimated), len(system.switches)
    times, outputs, rows = len(schedule.times), len(system.outputs), len(schedule.output)
    blocks, parts, width = kernels.blocks, 1 + kernels.blocks, kernels.width
    zeros = partial(lanes, width=width)
    broadcast_nodes = zeros(*nodes().shape)
    broadcast_nodes[...] = nodes()[..., np.newaxis]
    return Workspace(
        nodes=broadcast_nodes,
        clock=zeros(len(kernels.clock)),
        p=zeros(parameters),
        dp=zeros(blocks, parameters),
        x=zeros(parts * states),
        y=zeros(parts * states),
        carried=zeros(parts * states),
        k=zeros(STAGES, parts * states),
        switch_times=zeros(parts * switches),
        out=zeros(times, parts * outputs),
        shared=zeros(len(kernels.shared)),
        verdict=zeros(2),
        rates=zeros(2, states),
        next_step=zeros(),
        stop=zeros(),
        steps=np.zeros(width, dtype=np.int64),
        status=np.zeros(width, dtype=np.int64),
        values=zeros(rows),
        slopes=zeros(rows, blocks).reshape(rows, blocks * width),
    )
