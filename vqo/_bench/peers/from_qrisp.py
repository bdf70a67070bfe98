"""Qrisp's arithmetic on QuantumFloat and QuantumModulus."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from vqo._bench.peers.toolchain import Built, Toolchain
from vqo._bench.peers.unitary import Tape
from vqo._circuit.gates import UNUSED, Circuit, Gate
from vqo._errors import InputError

_GATES = {
    "x": "x", "y": "y", "z": "z", "h": "h", "s": "s", "s_dg": "sdg", "t": "t", "t_dg": "tdg",
    "sx": "sx", "sx_dg": "sxdg", "p": "p", "u1": "p", "rx": "rx", "ry": "ry", "rz": "rz",
    "u3": "u3", "id": "id", "cx": "cx", "cy": "cy", "cz": "cz", "cp": "cp", "swap": "swap",
}  # fmt: skip
_IGNORED = {"gphase", "barrier", "qb_alloc", "qb_dealloc"}


def _qrisp() -> Any:
    return importlib.import_module("qrisp")


def _record(tape: Tape, instructions: Any, position: dict[Any, int]) -> None:
    for instruction in instructions:
        operation, qubits = instruction.op, [position[qubit] for qubit in instruction.qubits]
        if operation.name in _GATES:
            tape.add(_GATES[operation.name], qubits, [float(p) for p in operation.params])
        elif operation.name not in _IGNORED:
            inner = operation.definition
            _record(tape, inner.data, dict(zip(inner.qubits, qubits, strict=True)))


def _compiled(program: Callable[..., dict[str, Any]], **inputs: Any) -> Built:
    """Run `program` on the input variables; it returns the output variables.

    Qrisp's compiler takes fresh qubits to be 0 and simplifies accordingly. A rotation and a
    barrier on each input prevent that, and are left out of the result.
    """
    qrisp = _qrisp()
    qrisp.merge(*inputs.values())
    session = next(iter(inputs.values())).qs
    before = {name: list(variable) for name, variable in inputs.items()}
    guarded = [qubit for qubits in before.values() for qubit in qubits]
    for qubit in guarded:
        qrisp.ry(1.0, qubit)
    qrisp.barrier(guarded)
    after = {name: list(variable) for name, variable in program(**inputs).items()}
    compiled = session.compile()

    position = {qubit: i for i, qubit in enumerate(compiled.qubits)}
    by_name = {qubit.identifier: i for qubit, i in position.items()}
    unguarded, instructions = {by_name[qubit.identifier] for qubit in guarded}, []
    for instruction in compiled.data:
        if instruction.op.name == "ry" and position[instruction.qubits[0]] in unguarded:
            unguarded.remove(position[instruction.qubits[0]])
        else:
            instructions.append(instruction)
    tape = Tape(len(position))
    _record(tape, instructions, position)
    sides = [
        {name: [by_name[qubit.identifier] for qubit in qubits] for name, qubits in side.items()}
        for side in (before, after)
    ]
    return Built(tape.circuit(), *sides)


def _numbers(bits: int, *names: str) -> dict[str, Any]:
    return {name: _qrisp().QuantumFloat(bits) for name in names}


def _add(adder: str, bits: int) -> Built:
    def program(x: Any, y: Any) -> dict[str, Any]:
        getattr(_qrisp(), adder)(x, y)
        return {"x": x, "y": y}

    return _compiled(program, **_numbers(bits, "x", "y"))


def _sub(adder: str, bits: int) -> Built:
    def program(x: Any, y: Any) -> dict[str, Any]:
        with _qrisp().invert():
            getattr(_qrisp(), adder)(x, y)
        return {"x": x, "y": y}

    return _compiled(program, **_numbers(bits, "x", "y"))


def _add_const(adder: str, bits: int, c: int) -> Built:
    def program(x: Any) -> dict[str, Any]:
        getattr(_qrisp(), adder)(c, x)
        return {"x": x}

    return _compiled(program, **_numbers(bits, "x"))


def _with_result(function: Callable[..., Any], bits: int, *names: str) -> Built:
    return _compiled(lambda **inputs: inputs | {"z": function(**inputs)}, **_numbers(bits, *names))


def _int_mult(adder: str, bits: int) -> Built:
    qrisp = _qrisp()
    return _with_result(
        lambda x, y: qrisp.q_int_mult(x, y, getattr(qrisp, adder), qrisp.QuantumFloat(bits)),
        *(bits, "x", "y"),
    )


def _hybrid_mult(bits: int) -> Built:
    qrisp = _qrisp()
    return _with_result(
        lambda x, y: qrisp.hybrid_mult(x, y, qrisp.QuantumFloat(bits)), bits, "x", "y"
    )


def _polynomial_encoder(bits: int, c: int) -> Built:
    import sympy

    def product(x: Any) -> Any:
        z = _qrisp().QuantumFloat(bits, qs=x.qs)
        if c:
            _qrisp().polynomial_encoder([x], z, c * sympy.Symbol("x"))
        return z

    return _with_result(product, bits, "x")


def _copy_and_multiply(adder: str, bits: int, c: int) -> Built:
    """Qrisp multiplies in place by an odd number, so x is copied above c's trailing zeros."""
    qrisp = _qrisp()
    zeros = (c & -c).bit_length() - 1 if c else bits

    def product(x: Any) -> Any:
        z = qrisp.QuantumFloat(bits, qs=x.qs)
        if zeros < bits:
            high = qrisp.QuantumFloat(bits - zeros, qs=x.qs)
            qrisp.cx(x[: bits - zeros], high[:])
            qrisp.inpl_q_int_mult(high, c >> zeros, getattr(qrisp, adder))
            z.delete()
            return [*(qrisp.QuantumFloat(zeros, qs=x.qs) if zeros else ()), *high]
        return z

    return _with_result(product, bits, "x")


def _lt(adder: str, bits: int) -> Built:
    qrisp = _qrisp()
    return _with_result(lambda x, y: qrisp.uint_lt(x, y, getattr(qrisp, adder)), bits, "x", "y")


def _lt_const(adder: str, bits: int, c: int) -> Built:
    qrisp = _qrisp()
    return _with_result(lambda x: qrisp.uint_lt(x, c, getattr(qrisp, adder)), bits, "x")


def _eq(bits: int) -> Built:
    return _with_result(lambda x, y: x == y, bits, "x", "y")


def _eq_const(bits: int, c: int) -> Built:
    return _with_result(lambda x: x == c, bits, "x")


def _modmul(adder: str, bits: int, c: int, modulus: int) -> Built:
    qrisp = _qrisp()
    if modulus % 2 == 0 or modulus.bit_length() != bits:
        raise InputError("QuantumModulus needs an odd modulus that fills the width")

    def program(x: Any) -> dict[str, Any]:
        x *= c
        return {"x": x}

    return _compiled(program, x=qrisp.QuantumModulus(modulus, getattr(qrisp, adder)))


def _q_divmod(bits: int, c: int | None = None) -> Built:
    qrisp = _qrisp()

    def program(x: Any, y: Any = None) -> dict[str, Any]:
        divisor = qrisp.QuantumFloat(c.bit_length(), qs=x.qs) if c else y
        ones = [divisor[i] for i in range(divisor.size) if (c or 0) >> i & 1]
        qrisp.x(ones)
        quotient, remainder = qrisp.q_divmod(x, divisor)
        qrisp.x(ones)
        print(
            quotient.mshape,
            quotient.size,
            remainder.mshape,
            remainder.size,
            file=__import__("sys").stderr,
        )
        outputs = {
            name: [value[i - value.exponent] for i in range(bits)]
            for name, value in (("r", remainder), ("q", quotient))
        }
        return outputs if c else outputs | {"y": y}

    return _consuming(_compiled(program, **_numbers(bits, *("x" if c else "xy"))), "x")


def _consuming(built: Built, port: str) -> Built:
    """Qrisp divides a copy of x and keeps x. Our operator consumes x, so the copy is the input."""
    ops, originals = built.circuit.ops, built.inputs[port]
    rows = [int(np.flatnonzero((ops[:, 1:4] == qubit).any(axis=1))[0]) for qubit in originals]
    copies = ops[rows, 2].tolist()
    kept = np.delete(ops, rows, axis=0)
    if (ops[rows, 0] != Gate.CX).any() or np.isin(kept[:, 1:4], originals).any():
        raise InputError("this version of Qrisp does more with the numerator than copy it")
    renumbered = np.cumsum(~np.isin(np.arange(built.circuit.qubits), originals)) - 1
    kept[:, 1:4] = np.where(kept[:, 1:4] == UNUSED, UNUSED, renumbered[kept[:, 1:4]])
    sides = [
        {name: renumbered[list(qubits)].tolist() for name, qubits in side.items()}
        for side in ({**built.inputs, port: copies}, built.outputs)
    ]
    return Built(Circuit(built.circuit.qubits - len(rows), kept, built.circuit.angles), *sides)


def _each(builder: Callable[..., Built], prefix: str, *adders: str) -> dict[str, Any]:
    return {prefix + adder: partial(builder, adder) for adder in adders}


_ADDERS = ("gidney_adder", "cuccaro_adder", "fourier_adder", "qcla")

TOOLCHAIN = Toolchain(
    distributions=("qrisp",),
    circuits={
        "add": _each(_add, "", *_ADDERS),
        "sub": _each(_sub, "", *_ADDERS),
        "add_const": _each(_add_const, "", *_ADDERS),
        "mul": _each(_int_mult, "q_int_mult-", *_ADDERS) | {"hybrid_mult": _hybrid_mult},
        "mul_const": {"polynomial_encoder": _polynomial_encoder}
        | _each(_copy_and_multiply, "inpl_q_int_mult-", *_ADDERS),
        "divmod_const": {"q_divmod": _q_divmod},
        "divmod": {"q_divmod": _q_divmod},
        "modmul": _each(_modmul, "QuantumModulus-", *_ADDERS),
        "lt": _each(_lt, "uint_lt-", *_ADDERS),
        "lt_const": _each(_lt_const, "uint_lt-", *_ADDERS),
        "eq": {"equal": _eq},
        "eq_const": {"equal": _eq_const},
    },
)
