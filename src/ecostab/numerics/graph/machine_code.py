"""Programs compiled by LLVM, and the memory in which they run."""

import ctypes
import functools
import hashlib
import math
import os
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from ecostab.base.cache import read_cached, write_cached
from ecostab.numerics.graph.evaluation import evaluate, evaluator
from ecostab.numerics.graph.instructions import Instructions
from ecostab.numerics.graph.loops import Loops
from ecostab.numerics.graph.nodes import Node, broadcast_to, constant, variable
from ecostab.numerics.graph.program import Program, Statement
from ecostab.numerics.graph.traversal import in_order, variables_of, without_repeats

_ENTRY = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)
_MOST_CACHED = 2000
_CACHE_LINE = 8
"""In floats."""


class MachineCode:
    """A program compiled for this processor, with `width` replicates in the lanes of each vector.

    Every lane gets the same operations, so a replicate's numbers do not depend on its neighbours.
    """

    def __init__(
        self, program: Program, entry: str, width: int, plain_rounding: bool = False
    ) -> None:
        self.width, self._plain_rounding = width, plain_rounding
        self._copies, self.fixed = _separate_fixed(program)
        """The parts that no assignment changes, which NumPy computes beforehand."""
        self.fixed_values = evaluator(list(self.fixed.values()), batch_axes=1)
        self.shapes = program.variables | {name: node.shape for name, node in self.fixed.items()}
        ends = np.cumsum([0, *map(math.prod, self.shapes.values())]).tolist()
        self.offsets = dict(zip(self.shapes, ends, strict=False))
        self.size = self._temporaries = ends[-1]
        """The vectors of memory that a group of lanes needs, before its tape."""
        self._declarations: dict[str, str] = {}
        self._tables: dict[str, str] = {}
        functions = [self._function(name, body) for name, body in program.procedures.items()]
        functions.append(self._for_each_group(entry))
        tables = [f"{name} = private constant {table}" for table, name in self._tables.items()]
        tape = f"@tape = private constant i64 {self.size}"
        self._engine = _compile(
            "\n".join([*self._declarations.values(), *tables, tape, *functions])
        )
        self.run = _ENTRY(self._engine.get_function_address("run"))
        del self._copies

    def memory(self, count: int, inputs: Mapping[str, np.ndarray], tape: int = 0) -> "Memory":
        """Memory for so many replicates with these fixed inputs, and a tape of this length."""
        return Memory(self, count, inputs, tape)

    def _instructions(self) -> Instructions:
        return Instructions(self.width, self._plain_rounding, self._declarations)

    def _function(self, name: str, body: Sequence[Statement]) -> str:
        code = self._instructions()
        self._block(code, body)
        return code.text(f'define internal void @"{name} procedure"(ptr noalias %memory) #0')

    def _for_each_group(self, entry: str) -> str:
        code = self._instructions()
        with code.loop("%groups") as group:
            first = code.value(f"mul i64 {group}, %stride")
            code.do(f'call void @"{entry} procedure"(ptr {code.address(0, (1, first))})')
        return code.text("define void @run(ptr %memory, i64 %stride, i64 %groups) #0")

    def _block(self, code: Instructions, statements: Sequence[Statement]) -> None:
        for statement in statements:
            loops = Loops(code, self.offsets, self._temporaries, self._tables)
            values = [self._copies[value] for value in statement.values]
            if statement.kind == "assign":
                loops.assign(statement.targets, values)
            elif statement.kind == "call":
                code.do(f'call void @"{statement.procedure} procedure"(ptr %memory)')
            elif statement.kind in ("read", "write"):
                self._copy_tape(code, statement, code.in_first_lane(loops.number(values[0])))
            else:
                self._branch(code, replace(statement, values=tuple(values)), loops)
            self.size = max(self.size, loops.free)

    def _branch(self, code: Instructions, statement: Statement, loops: Loops) -> None:
        test, taken, skipped, end = (code.label() for _ in range(4))
        code.do(f"br label %{test}\n{test}:")
        holds = code.in_any_lane(loops.number(statement.values[0]))
        code.do(f"br i1 {holds}, label %{taken}, label %{skipped}\n{taken}:")
        self._block(code, statement.body)
        code.do(f"br label %{test if statement.kind == 'while' else end}\n{skipped}:")
        self._block(code, statement.otherwise)
        code.do(f"br label %{end}\n{end}:")

    def _copy_tape(self, code: Instructions, statement: Statement, position: str) -> None:
        (target,), tape = statement.targets, code.value("load i64, ptr @tape")
        with code.loop(target.size) as index:
            own = code.address(self.offsets[target.detail], (1, index))
            on_tape = code.address(0, (1, tape), (1, position), (1, index))
            source, destination = (on_tape, own) if statement.kind == "read" else (own, on_tape)
            code.store(code.load(source), destination)


class Memory:
    """The variables of a program for some replicates, as arrays with a first axis of replicates."""

    def __init__(
        self, code: MachineCode, count: int, inputs: Mapping[str, np.ndarray], tape: int = 0
    ) -> None:
        self._code, self.count = code, count
        groups = -(-count // code.width)
        # Lanes beyond the count repeat the last replicate, and so take no longer than it does.
        self._rows = np.minimum(np.arange(groups * code.width), count - 1)
        length = groups * (code.size + tape) * code.width
        raw = np.empty(length + _CACHE_LINE)
        skipped = -raw.ctypes.data // 8 % _CACHE_LINE
        self._vectors = raw[skipped : skipped + length].reshape(groups, -1, code.width)
        self._arguments = self._vectors.ctypes.data, code.size + tape, groups
        self._vectors[:, : code.offsets[next(iter(code.fixed))] if code.fixed else code.size] = 0.0
        for name, values in zip(code.fixed, code.fixed_values(inputs), strict=True):
            self[name] = values

    def run(self) -> None:
        """Call the program's entry for every replicate. Other threads go on meanwhile."""
        self._code.run(*self._arguments)

    def __getitem__(self, name: str) -> np.ndarray:
        shape = self._code.shapes[name]
        return self._read(self._code.offsets[name], math.prod(shape)).reshape(self.count, *shape)

    def __setitem__(self, name: str, values: Any) -> None:
        self._write(self._code.offsets[name], math.prod(self._code.shapes[name]), values)

    def first_lane(self, name: str) -> np.ndarray:
        """A view of a variable's entries for the first replicate."""
        offset = self._code.offsets[name]
        return self._vectors[0, offset : offset + math.prod(self._code.shapes[name]), 0]

    def read_tape(self, position: int, length: int) -> np.ndarray:
        return self._read(self._code.size + position, length)

    def write_tape(self, values: np.ndarray) -> None:
        self._write(self._code.size, values[0].size, values)

    def _read(self, offset: int, length: int) -> np.ndarray:
        lanes = self._vectors[:, offset : offset + length].transpose(0, 2, 1).copy()
        return lanes.reshape(len(self._rows), length)[: self.count]

    def _write(self, offset: int, length: int, values: Any) -> None:
        values, lanes = np.asarray(values), self._vectors[:, offset : offset + length]
        if values.size in (1, length) and (values.ndim == 0 or len(values) == 1):
            lanes[:] = values.reshape(-1, 1)
        else:
            rows, width = values.reshape(self.count, length), self._code.width
            full = self.count // width
            lanes[:full] = rows[: full * width].reshape(full, width, length).transpose(0, 2, 1)
            lanes[full:] = rows[self._rows[full * width :]].T.reshape(-1, length, width)


def _separate_fixed(program: Program) -> tuple[dict[Node, Node], dict[str, Node]]:
    """Each statement's values with variables in place of their fixed parts, and those parts."""
    statements = [statement for body in program.procedures.values() for statement in body]
    for statement in statements:
        statements += [*statement.body, *statement.otherwise]
    originals = [value for statement in statements for value in statement.values]
    roots = without_repeats(originals)
    fixed: dict[str, Node] = {}
    copies: dict[Node, Node] = {}

    def stand_in(node: Node) -> Node:
        if node not in copies:
            copies[node] = literal_or_input(node)
        return copies[node]

    def literal_or_input(node: Node) -> Node:
        if node.operation == "take":  # Reading in another order costs nothing.
            return node.with_operands((stand_in(node.operands[0]),))
        if not variables_of([node]):
            (value,) = evaluate([node], {}, 0)
            if (value == value.flat[0]).all():
                return broadcast_to(constant(value.flat[0]), node.shape)
        fixed[name := f"fixed part {len(fixed)}"] = node
        return variable(name, node.shape)

    changing: set[Node] = set()
    for node in in_order(roots):
        is_assigned = node.operation == "variable" and node.detail in program.variables
        if is_assigned or any(operand in changing for operand in node.operands):
            changing.add(node)
            copies[node] = node.with_operands(tuple(map(stand_in, node.operands)))
    return dict(zip(originals, map(stand_in, roots), strict=True)), fixed


_COMPILING = threading.Lock()


@functools.cache
def _processor() -> dict[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system.
        features = ""
    if chosen := os.environ.get("NUMBA_CPU_NAME"):  # One setting serves both compilers.
        return {"cpu": chosen, "features": os.environ.get("NUMBA_CPU_FEATURES", "")}
    return {"cpu": llvm.get_host_cpu_name(), "features": features}


def _compile(text: str) -> Any:
    """An engine that holds the machine code of an LLVM module, from the cache if it is there."""
    with _COMPILING:
        processor, target = _processor(), llvm.Target.from_default_triple()
        machine = target.create_target_machine(**processor, opt=2, jit=True)
        key = hashlib.sha256(
            f"{llvm.llvm_version_info} {target.triple} {processor} {text}".encode()
        )
        # Programs share a limited number of files, so the cache cannot grow without end.
        name = Path("simulations", str(int.from_bytes(key.digest()) % _MOST_CACHED))
        stored = read_cached(name) or b""
        if stored.startswith(key.digest()):
            code = stored[key.digest_size :]
        else:
            code = _object_code(text, machine)
            write_cached(name, key.digest() + code)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return engine


def _object_code(text: str, machine: Any) -> bytes:
    module = llvm.parse_assembly(f"{text}\nattributes #0 = {{ nounwind }}", llvm.create_context())
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return bytes(machine.emit_object(module))
