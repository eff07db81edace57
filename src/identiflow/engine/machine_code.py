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

_VECTOR = f"<{LANES} x double>"
_ARITY = {"exp": 1, "log": 1, "sqrt": 1, "sin": 1, "cos": 1, "tanh": 1, "pow": 2}

# LLVM's time grows faster than the length of a basic block, so long kernels are cut into several.
_BLOCK_LENGTH = 200


@dataclass(frozen=True)
class Kernel:
    """A function of arrays with `LANES` columns. An array may be both read and written."""

    arrays: tuple[str, ...]  # in the order they are passed
    outputs: Mapping[str, Sequence[Value]]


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
        """0 if there is no such kernel."""
        return int(self._engine.get_function_address(name))

    def run(self, name: str, *arrays: NDArray[np.float64]) -> None:
        function = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arrays))(self.address(name))
        function(*[array.ctypes.data for array in arrays])


def compile_kernels(kernels: Mapping[str, Kernel]) -> MachineCode:
    declarations = [
        f"declare {_VECTOR} @llvm.{function}.v{LANES}f64({', '.join([_VECTOR] * arity)})"
        for function, arity in _ARITY.items()
    ]
    definitions = [line for name, kernel in kernels.items() for line in _define(name, kernel)]
    return _load("\n".join([f'target triple = "{llvm.get_process_triple()}"', *declarations, *definitions]))


_load = lru_cache(maxsize=32)(MachineCode)


def _define(name: str, kernel: Kernel) -> list[str]:
    lines = [f"define void @{name}({', '.join(f'ptr %{array}' for array in kernel.arrays)}) nounwind {{"]
    nodes = ancestors(value for values in kernel.outputs.values() for value in values)
    read = {node.arguments[0] for node in nodes if node.operation == "load"}
    loaded: set[Node] = set()

    # Loads wait for their first use and stores come as soon as is safe, so that neither holds a register.
    def operand(value: Value) -> str:
        if isinstance(value, Node) and value.operation == "load" and value not in loaded:
            loaded.add(value)
            array, row = value.arguments
            lines.append(f"%at{value.index} = getelementptr {_VECTOR}, ptr %{array}, i64 {row}")
            lines.append(f"%v{value.index} = load {_VECTOR}, ptr %at{value.index}, align 8")
        return _operand(value)

    def store(value: str, array: str, row: int) -> None:
        lines.append(f"%{array}.{row} = getelementptr {_VECTOR}, ptr %{array}, i64 {row}")
        lines.append(f"store {_VECTOR} {value}, ptr %{array}.{row}, align 8")

    at_once: defaultdict[Node, list[tuple[str, int]]] = defaultdict(list)
    at_the_end = []
    for array, values in kernel.outputs.items():
        for row, value in enumerate(values):
            if isinstance(value, Node) and value.operation != "load" and array not in read:
                at_once[value].append((array, row))
            elif not (isinstance(value, Node) and value.arguments == (array, row)):
                at_the_end.append((value, array, row))

    for count, node in enumerate((node for node in nodes if node.operation != "load"), start=1):
        lines.extend(_instruction(node, [operand(argument) for argument in node.arguments]))
        for array, row in at_once.get(node, ()):
            store(_operand(node), array, row)
        if count % _BLOCK_LENGTH == 0 and len(nodes) > 10 * _BLOCK_LENGTH:
            lines.extend(_new_block(f"block{count}"))
    for last in [(operand(value), array, row) for value, array, row in at_the_end]:
        store(*last)
    return [*lines, "ret void", "}"]


def _new_block(label: str) -> list[str]:
    # A plain branch would be merged away again.
    return [f'callbr void asm sideeffect "", ""() to label %{label} []', f"{label}:"]


def _operand(value: Value) -> str:
    if isinstance(value, Node):
        return f"%v{value.index}"
    return f"splat (double 0x{struct.pack('>d', value).hex().upper()})"


def _instruction(node: Node, operands: list[str]) -> list[str]:
    result = _operand(node)
    match node.operation:
        case "add" | "sub" | "mul":  # `contract` allows fused multiply-adds
            return [f"{result} = f{node.operation} contract {_VECTOR} {operands[0]}, {operands[1]}"]
        case "neg":
            return [f"{result} = fneg contract {_VECTOR} {operands[0]}"]
        case "reciprocal":
            return [f"{result} = fdiv {_VECTOR} {_operand(1.0)}, {operands[0]}"]
        case "choose":
            test, first, second = operands
            return [
                f"{result}.test = fcmp oge {_VECTOR} {test}, zeroinitializer",
                f"{result} = select <{LANES} x i1> {result}.test, {_VECTOR} {first}, {_VECTOR} {second}",
            ]
    arguments = ", ".join(f"{_VECTOR} {operand}" for operand in operands)
    return [f"{result} = call {_VECTOR} @llvm.{node.operation}.v{LANES}f64({arguments})"]
