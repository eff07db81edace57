"""How the model-independent code is compiled, and how it calls a model's kernels."""

import math
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from identiflow.engine import LANES
from identiflow.engine.numba_cache import ContentCache, source_of

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

P = ParamSpec("P")
R = TypeVar("R")


def _njit(function: Callable[..., Any], **options: bool) -> Any:
    source_of(function)
    # Compiled code allocates nothing, so it can do without the runtime that counts references to arrays.
    compiler: Any = numba.njit
    return compiler(function, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)


def entry_point(function: Callable[P, R]) -> Callable[P, R]:
    """Compiled with all that it calls, kept on disk, and callable from Python."""
    dispatcher = _njit(function)
    dispatcher._cache = ContentCache(function)
    return dispatcher


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """For calls from compiled code only."""
    return _njit(function, no_cpython_wrapper=True)


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """A subroutine that is inlined, because passing its many arrays would cost more than it does."""
    return _njit(function, no_cpython_wrapper=True, forceinline=True)


@intrinsic
def _call(typing: Any, address: Any, arrays: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = [
            context.make_array(kind)(context, builder, builder.extract_value(arguments[1], position)).data
            for position, kind in enumerate(arrays)
        ]
        kernel = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], kernel.as_pointer()), pointers)

    return numba.void(address, arrays), generate


call: Any = _call  # call(address, (a, b, …)) runs a kernel on those arrays


@compiled
def fill(target: Array, value: float) -> None:
    for i in range(target.size):
        target.flat[i] = value


@compiled
def copy(source: Array, target: Array) -> None:
    for i in range(source.size):
        target.flat[i] = source.flat[i]


def lanes(*shape: int, width: int = LANES) -> Array:
    """Zeros with a last axis of lanes, aligned so that no vector straddles two cache lines."""
    size = math.prod(shape) * width
    memory = np.zeros(size + LANES)
    offset = -memory.ctypes.data % (LANES * memory.itemsize) // memory.itemsize
    return memory[offset : offset + size].reshape(*shape, width)
