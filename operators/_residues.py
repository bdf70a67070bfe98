"""Small steps on residues: numbers below an odd modulus, in registers of its width."""

from functools import cache

from _words import masker

from vqo import Spec
from vqo.arith import ANDS, Scratch, complement, modular_add, oracle, xor_const
from vqo.oqasm import AND, CU, Block, Program, Qubit, Register, X, seq, within


@cache
def adder(modulus: int) -> Block:
    x, y = (Register(name, modulus.bit_length()) for name in "xy")
    ports, domain = dict.fromkeys("xy", len(x)), dict.fromkeys("xy", range(modulus))
    spec = Spec(ports, ports, lambda x, y: {"x": x, "y": (x + y) % modulus}, domain)
    return Block("modular add", oracle(modular_add(ANDS, x, y, modulus, Scratch()), x, y), spec)


def add(x: Register, y: Register, modulus: int, scratch: Scratch) -> Program:
    return adder(modulus)(scratch, x=x, y=y)


def add_const(c: int, y: Register, modulus: int, scratch: Scratch) -> Program:
    with scratch.borrow(len(y)) as addend:
        return within(xor_const(c % modulus, addend), add(addend, y, modulus, scratch))


def add_if(control: Qubit, x: Register, y: Register, modulus: int, scratch: Scratch) -> Program:
    with scratch.borrow(len(x)) as addend:
        mask = masker(len(x))(scratch, on=Register.of([control]), x=x, z=addend)
        return within(mask, add(addend, y, modulus, scratch))


@cache
def _negator(modulus: int) -> Block:
    """The complement of x, plus modulus + 1, is modulus − x. But 0 must stay 0."""
    on, x, scratch = Register("on", 1), Register("x", modulus.bit_length()), Scratch()
    is_zero, changes = scratch.take(2)
    decide = seq(ANDS.equal_const(x, 0, is_zero, scratch), X(is_zero), AND(on[0], is_zero, changes))
    negate = seq(
        CU(changes, complement(x)), ANDS.add_weighted([(changes, modulus + 1)], x, scratch)
    )
    ports = {"on": 1, "x": len(x)}

    def reference(on: int, x: int) -> dict[str, int]:
        return {"on": on, "x": x ^ (x ^ (modulus - x) % modulus) & -on}

    spec = Spec(ports, ports, reference, {"x": range(modulus)})
    return Block("modular negate", oracle(within(decide, negate), on, x), spec)


def negate_if(control: Qubit, x: Register, modulus: int, scratch: Scratch) -> Program:
    return _negator(modulus)(scratch, on=Register.of([control]), x=x)
