"""Blocks: named programs that are lowered, counted and checked once, however often they run."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from itertools import chain
from typing import Any, Protocol

from vqo.oqasm._composition import BlockOracle, Callee, CallStep, users_value
from vqo.oqasm._spec import Spec
from vqo.oqasm._steps import FlatOracle, Step
from vqo.oqasm._syntax import CU, ID, Call, OqasmTypeError, Oracle, Program, Qubit, Register, seq
from vqo.oqasm._typecheck import flatten, positions


class Lender(Protocol):
    """A pool of clean qubits, as `vqo.arith.Scratch` is."""

    def borrow(self, size: int) -> AbstractContextManager[Register]: ...


class Block(Callee):
    """A named oracle. Call it to get the instruction that runs it on some qubits.

    With a `spec` it is checked alone, and its callers are checked on that spec. Blocks that
    differ only in their tables are one block with a constant: `spec` is then a function of the
    constant, and so are the tables and the constants of the calls in it.

    `algorithm` helps to prove a block that calls none. It computes what the spec's reference does,
    in the way that the gates do. A proof shows both of these, so a wrong one only fails.

    `outline` helps to prove a block that calls others. It takes a `Reasoning` and then the inputs
    by name, and says what to show between the calls. A wrong one only fails, too.
    """

    def __init__(
        self,
        name: str,
        oracle: Oracle,
        spec: Spec | Callable[[int], Spec] | None = None,
        algorithm: Callable[..., Mapping[str, int]] | None = None,
        outline: Callable[..., None] | None = None,
    ) -> None:
        if not isinstance(name, str) or not name or not isinstance(oracle, Oracle):
            raise OqasmTypeError("a block takes a name, an Oracle and maybe a Spec, in that order")
        self.name, self.oracle, self.spec, self.algorithm = name, oracle, spec, algorithm
        self.flat: FlatOracle = flatten(oracle)
        self.qubits, self.inputs, self.outputs = (
            self.flat.qubits,
            self.flat.inputs,
            self.flat.outputs,
        )
        for port in self.inputs.keys() & self.outputs.keys():
            if self.inputs[port] != self.outputs[port]:
                raise _broken(self, f"its port {port} ends on other qubits than it starts on")
        self.calls: Sequence[CallStep] = ()
        self.kinds, self.has_specs = self.flat.kinds, spec is not None
        if isinstance(self.flat, BlockOracle):
            self.calls, self.size = self.flat.calls, self.flat.size
            self.has_specs |= self.flat.has_specs
        else:
            self.size = len(self.flat.steps)
        if algorithm is not None and (spec is None or self.calls or not callable(algorithm)):
            raise _broken(self, "an algorithm is a function, for a block with a spec and no calls")
        if outline is not None and (spec is None or not self.calls or not callable(outline)):
            raise _broken(self, "an outline is a function, for a block with a spec and calls")
        self.outline = outline
        self.takes_constant = callable(spec) or any(callable(c.constant) for c in self.calls)
        self._controlled: dict[int, Block] = {}
        if not callable(spec):
            self.spec_for(None)

    def __call__(
        self,
        ancillas: Sequence[Qubit] | Lender,
        constant: int | Callable[[int], int] | None = None,
        /,
        **ports: Register,
    ) -> Program:
        """Its ancillas come from a `Scratch`, or are the first of the given clean qubits."""
        if self.takes_constant != (constant is not None):
            raise _broken(self, f"it takes {'a' if self.takes_constant else 'no'} constant")
        if not (constant is None or isinstance(constant, int) or callable(constant)):
            raise _broken(self, "its constant must be an int, or a function that gives one")
        return bind(self, ancillas, constant, ports)

    @cached_property
    def digest(self) -> str:  # type: ignore[override]
        flat = self.flat
        return flat.shape_digest() if isinstance(flat, BlockOracle) else flat.digest()

    def steps(self, constant: Any) -> list[Step]:
        flat = self.flat
        return flat.inlined(constant) if isinstance(flat, BlockOracle) else flat.steps

    def spec_for(self, constant: Any) -> Spec | None:
        if self.spec is None:
            return None
        spec = self.spec
        if callable(spec):
            spec = users_value(f"the spec of {self!r}", spec, constant)
        if not isinstance(spec, Spec):
            raise _broken(self, f"its spec must be a Spec, not {type(spec).__name__}")
        for side, wires, widths in (
            ("inputs", self.inputs, spec.inputs),
            ("outputs", self.outputs, spec.outputs),
        ):
            if (built := {port: len(qubits) for port, qubits in wires.items()}) != widths:
                raise _broken(self, f"it has the {side} {built}, but its spec has {dict(widths)}")
        return spec

    def under_controls(self, controls: int, constant: Any) -> Callee:
        if controls not in self._controlled:
            qubits = positions(self.oracle)
            self._controlled[controls] = controlled(self, self.oracle.program, qubits, controls)
        return self._controlled[controls]


def controlled(callee: Callee, program: Program, qubits: Register, controls: int) -> Block:
    """It has no spec: with a control off, its ports may hold anything."""
    name = "(control)"
    while any(qubit.register == name for qubit in qubits):
        name += "'"
    on, ported = Register(name, controls), callee.qubits - callee.ancillas
    for control in on:
        program = CU(control, program)
    ports = {"qubits": on + qubits[:ported]}
    numbered = seq(map(ID, qubits[ported:]), program)
    return Block(f"controlled {callee.name}", Oracle(numbered, ports, ports))


def bind(
    callee: Callee, ancillas: Sequence[Qubit] | Lender, constant: Any, ports: Mapping[str, Register]
) -> Call:
    own = {**callee.inputs, **callee.outputs}
    if ports.keys() != own.keys():
        raise _broken(callee, f"its ports are {', '.join(own)}, not {', '.join(ports) or 'none'}")
    for port, wires in own.items():
        if isinstance(ports[port], Qubit) or len(ports[port]) != len(wires):
            raise _broken(callee, f"its port {port} takes a register of {len(wires)} qubits")
    if isinstance(ancillas, Sequence):
        clean = ancillas[: callee.ancillas]
    else:
        with ancillas.borrow(callee.ancillas) as borrowed:
            clean = borrowed
    if len(clean) < callee.ancillas:
        raise _broken(callee, f"it needs {callee.ancillas} ancillas, but gets {len(clean)}")
    if callee.has_ports_in_order:
        return Call(callee, Register.of(chain(*(ports[port] for port in own), clean)), constant)
    qubits = {w: q for port, wires in own.items() for w, q in zip(wires, ports[port], strict=True)}
    for port, wires in own.items():
        if [qubits[wire] for wire in wires] != list(ports[port]):
            raise _broken(callee, f"its port {port} must share qubits as it does in the block")
    spare = iter(clean)
    in_order = [qubits[wire] if wire in qubits else next(spare) for wire in range(callee.qubits)]
    return Call(callee, Register.of(in_order), constant)


def repeat(times: int, program: Program) -> Program:
    """The program, so many times over. It is lowered and counted once."""
    if not isinstance(times, int) or times < 0:
        raise OqasmTypeError(f"a program is repeated a whole number of times, not {times!r}")
    if not times:
        return seq()
    if not isinstance(program, Call):
        ports = {"qubits": positions(Oracle(program, {}, {}))}
        body = Block("repeated", Oracle(program, ports, ports))
        program = bind(body, (), (lambda same: same) if body.takes_constant else None, ports)
    return Call(
        program.callee, program.qubits, program.constant, program.inverted, program.times * times
    )


def _broken(callee: Callee, cause: str) -> OqasmTypeError:
    return OqasmTypeError(f"{callee!r} breaks rule BLOCK: {cause}")
