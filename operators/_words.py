"""Small steps on whole registers. Each is a block, so that a proof can take it as one step."""

from functools import cache

from vqo import Spec
from vqo.arith import ANDS, Scratch, ccx, cx, oracle
from vqo.oqasm import AND, Block, Program, Qubit, Register, seq, within


@cache
def adder(addend_bits: int, bits: int) -> Block:
    x, y = Register("x", addend_bits), Register("y", bits)
    ports = {"x": addend_bits, "y": bits}
    spec = Spec(ports, ports, lambda x, y: {"x": x, "y": x + y})
    return Block("add", oracle(ANDS.add(x, y, Scratch()), x, y), spec)


@cache
def constant_adder(c: int, bits: int) -> Block:
    y = Register("y", bits)
    spec = Spec({"y": bits}, {"y": bits}, lambda y: {"y": y + c})
    return Block("add a constant", oracle(ANDS.add_const(c, y, Scratch()), y), spec)


@cache
def constant_adder_if(c: int, bits: int) -> Block:
    on, y, ports = Register("on", 1), Register("y", bits), {"on": 1, "y": bits}
    spec = Spec(ports, ports, lambda on, y: {"on": on, "y": y + (c & -on)})
    program = ANDS.add_weighted([(on[0], c)], y, Scratch())
    return Block("add a constant if", oracle(program, on, y), spec)


@cache
def zero_test(bits: int) -> Block:
    x, z, ports = Register("x", bits), Register("z", 1), {"x": bits, "z": 1}
    spec = Spec(ports, ports, lambda x, z: {"x": x, "z": z + (x == 0)})
    return Block("is zero", oracle(ANDS.equal_const(x, 0, z[0], Scratch()), x, z), spec)


@cache
def masker(bits: int) -> Block:
    """z, from 0, gets x where `on` is 1. Measurements can undo it."""
    on, x, z = Register("on", 1), Register("x", bits), Register("z", bits)
    inputs = {"on": 1, "x": bits}
    spec = Spec(inputs, {**inputs, "z": bits}, lambda on, x: {"on": on, "x": x, "z": x & -on})
    program = seq(AND(on[0], a, b) for a, b in zip(x, z, strict=True))
    return Block("mask", oracle(program, on, x, writes=[z]), spec)


@cache
def flipper(bits: int) -> Block:
    on, x, y = Register("on", 1), Register("x", bits), Register("y", bits)
    ports = {"on": 1, "x": bits, "y": bits}
    spec = Spec(ports, ports, lambda on, x, y: {"on": on, "x": x, "y": y ^ x & -on})
    program = seq(ccx(on[0], a, b) for a, b in zip(x, y, strict=True))
    return Block("xor if", oracle(program, on, x, y), spec)


def swap_if(control: Qubit, x: Register, y: Register) -> Program:
    return seq(within(cx(b, a), ccx(control, a, b)) for a, b in zip(x, y, strict=True))


@cache
def swapper(bits: int) -> Block:
    on, x, y = Register("on", 1), Register("x", bits), Register("y", bits)

    def reference(on: int, x: int, y: int) -> dict[str, int]:
        change = (x ^ y) & -on
        return {"on": on, "x": x ^ change, "y": y ^ change}

    ports = {"on": 1, "x": bits, "y": bits}
    return Block("swap", oracle(swap_if(on[0], x, y), on, x, y), Spec(ports, ports, reference))
