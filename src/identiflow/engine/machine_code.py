"""Compiles graphs to vector machine code with Numba's LLVM.

Only operations, numbers and row positions are emitted: no name or text from a model file gets here.
"""

import ctypes
import struct
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import llvmlite.binding as llvm
import numpy as np
from numpy.typing import NDArray

from identiflow.engine import LANES
from identiflow.engine.cache import digest, host_processor, read_cached, write_cached
from identiflow.engine.graph import Node, Value, ancestors

_ARITY = {"exp": 1, "log": 1, "sqrt": 1, "sin": 1, "cos": 1, "tanh": 1, "pow": 2}

# LLVM's time grows faster than the length of a basic block, so long kernels are cut into several.
_BLOCK_LENGTH = 200


@dataclass(frozen=True)
class Kernel:
    """A function of arrays that have a column for each lane. An array may be both read and written."""

    arrays: tuple[str, ...]  # in the order they are passed
    outputs: Mapping[str, Sequence[Value]]
    repeats: int = 1  # each time with all arrays moved on by one row


class MachineCode:
    """Loaded kernels. Their addresses are valid as long as this object lives."""

    def __init__(self, module: str) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        processor, features = host_processor()
        target = llvm.Target.from_triple(llvm.get_process_triple())
        machine = target.create_target_machine(processor, features, opt=2, jit=True)
        name = f"{digest(module)}.kernels"
        if (code := read_cached(name)) is None:
            code = machine.emit_object(llvm.parse_assembly(module))
            write_cached(name, code)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address(self, name: str) -> int:
        return int(self._engine.get_function_address(name))

    def run(self, name: str, *arrays: NDArray[np.float64]) -> None:
        function = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arrays))(self.address(name))
        function(*[array.ctypes.data for array in arrays])


def native_lanes() -> int:
    """The doubles in one of this processor's registers, or in two if they are short."""
    return 8 if "+avx512f" in host_processor()[1].split(",") else 4


def compile_kernels(kernels: Mapping[str, Kernel], width: int = LANES) -> MachineCode:
    """For arrays with `width` lanes."""
    vector = _vector(width)
    declarations = [
        f"declare {vector} @llvm.{function}.v{width}f64({', '.join([vector] * arity)})"
        for function, arity in _ARITY.items()
    ]
    definitions = [line for name, kernel in kernels.items() for line in _define(name, kernel, width)]
    return _load("\n".join([f'target triple = "{llvm.get_process_triple()}"', *declarations, *definitions]))


_load = lru_cache(maxsize=32)(MachineCode)


def _vector(width: int) -> str:
    return f"<{width} x double>"


def _define(name: str, kernel: Kernel, width: int) -> list[str]:
    return [
        f"define void @{name}({', '.join(f'ptr %{array}.first' for array in kernel.arrays)}) nounwind {{",
        "entry:",
        "br label %loop",
        "loop:",
        "%done = phi i64 [0, %entry], [%next, %end]",
        *(f"%{a} = getelementptr {_vector(width)}, ptr %{a}.first, i64 %done" for a in kernel.arrays),
        *_body(kernel, width),
        "br label %end",
        "end:",
        "%next = add i64 %done, 1",
        f"%more = icmp ult i64 %next, {kernel.repeats}",
        "br i1 %more, label %loop, label %exit",
        "exit:",
        "ret void",
        "}",
    ]


def _body(kernel: Kernel, width: int) -> list[str]:
    """Inputs are loaded anew for each use, and outputs stored at once, so that neither holds a register."""
    lines: list[str] = []
    vector = _vector(width)
    nodes = ancestors(value for values in kernel.outputs.values() for value in values)
    inputs = {node.arguments: node for node in nodes if node.operation == "load"}
    overwritten: dict[Node, str] = {}  # inputs that were loaded for the last time

    def place(array: str, row: int) -> str:
        lines.append(f"{(name := f'%at{len(lines)}')} = getelementptr {vector}, ptr %{array}, i64 {row}")
        return f"ptr {name}, align 8"

    def operand(value: Value) -> str:
        if not isinstance(value, Node) or value.operation != "load":
            return _operand(value)
        if value in overwritten:
            return overwritten[value]
        source = place(*value.arguments)
        lines.append(f"{(name := f'%in{len(lines)}')} = load {vector}, {source}")
        return name

    def store(value: Value, array: str, row: int) -> None:
        if old := inputs.get((array, row)):
            overwritten[old] = operand(old)
        lines.append(f"store {vector} {operand(value)}, {place(array, row)}")

    places: defaultdict[Value, list[tuple[str, int]]] = defaultdict(list)
    for array, values in kernel.outputs.items():
        for row, value in enumerate(values):
            if value is not inputs.get((array, row)):
                places[value].append((array, row))

    for count, node in enumerate((node for node in nodes if node.operation != "load"), start=1):
        lines.extend(_instruction(node, [operand(argument) for argument in node.arguments], width))
        for target in places.pop(node, ()):
            store(node, *target)
        if count % _BLOCK_LENGTH == 0 and len(nodes) > 10 * _BLOCK_LENGTH:
            lines.extend(_new_block(f"block{count}"))
    for value, targets in places.items():  # constants and copies
        for target in targets:
            store(value, *target)
    return lines


def _new_block(label: str) -> list[str]:
    # A plain branch would be merged away again.
    return [f'callbr void asm sideeffect "", ""() to label %{label} []', f"{label}:"]


def _operand(value: Value) -> str:
    if isinstance(value, Node):
        return f"%v{value.index}"
    return f"splat (double 0x{struct.pack('>d', value).hex().upper()})"


def _instruction(node: Node, operands: list[str], width: int) -> list[str]:
    result, vector = _operand(node), _vector(width)
    match node.operation:
        case "add" | "sub" | "mul":  # `contract` allows fused multiply-adds
            return [f"{result} = f{node.operation} contract {vector} {operands[0]}, {operands[1]}"]
        case "neg":
            return [f"{result} = fneg contract {vector} {operands[0]}"]
        case "reciprocal":
            return [f"{result} = fdiv {vector} {_operand(1.0)}, {operands[0]}"]
        case "choose":
            test, first, second = operands
            return [
                f"{result}.test = fcmp oge {vector} {test}, zeroinitializer",
                f"{result} = select <{width} x i1> {result}.test, {vector} {first}, {vector} {second}",
            ]
    arguments = ", ".join(f"{vector} {operand}" for operand in operands)
    return [f"{result} = call {vector} @llvm.{node.operation}.v{width}f64({arguments})"]
