"""What references and tables give on the numbers of `residues`."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from vqo._verify.engines.integers.numbers import Number, constant
from vqo._verify.engines.integers.residues import Powers, Residues
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo._verify.engines.symbolic.trace import Node, Symbol, Tape
from vqo._verify.engines.symbolic.watch import watching

_HIGHEST_DEGREE = 8  # of a power that is multiplied out
_MOST_FLAGS = 4
_ON_CONSTANTS = {"&": operator.and_, "|": operator.or_, "^": operator.xor}


class _Tape(Tape):
    """It keeps remainders whole. A power may have any exponent, if only its remainder is used."""

    max_width = math.inf

    def apply(self, op: str, first: Any, second: Any) -> Symbol:
        operands = self.symbol(first)._index, self.symbol(second)._index
        a, b = (self.nodes[index] for index in operands)
        if b.op == "**" or (a.op == "**" and op != "%"):
            self.refuse("it takes a power with no modulus")
        if op == "%":
            if b.op != "const" or b.low <= 0:
                self.refuse("a modulus is not a constant above 0")
            return self.share(Node(op, operands, 0, b.low - 1))
        if op == "**" and not (b.op == "const" and 0 <= b.low <= _HIGHEST_DEGREE):
            return self.share(Node(op, operands, 0, 0))  # these bounds are never read
        return super().apply(op, first, second)


def evaluated(
    residues: Residues, function: Callable[..., Mapping[str, Any]], *arguments: Number
) -> dict[str, Number]:
    """The function's results. If they are no polynomials, each value of a flag is tried."""
    try:
        return _traced(residues, function, arguments)
    except OutOfReachError:
        flags = [at for at, number in enumerate(arguments) if (number.low, number.high) == (0, 1)]
        if not 0 < len(flags) <= _MOST_FLAGS:
            raise
    before, flag, after = arguments[: flags[0]], arguments[flags[0]], arguments[flags[0] + 1 :]
    off, on = (_tightly(residues, function, *before, constant(bit), *after) for bit in (0, 1))
    return {name: residues.chosen(flag, on[name], off[name]) for name in off if name in on}


def _tightly(
    residues: Residues, function: Callable[..., Mapping[str, Any]], *arguments: Number
) -> dict[str, Number]:
    """Also bounded with each argument as one unknown, where 2·x − x is seen to be x."""
    results, apart = evaluated(residues, function, *arguments), Residues()
    plain = evaluated(apart, function, *(apart.any_between(n.low, n.high) for n in arguments))
    return {
        name: residues.bounded(number, max(low, plain[name].low), min(high, plain[name].high))
        for name, (number, low, high) in results.items()
    }


def _traced(
    residues: Residues, function: Callable[..., Mapping[str, Any]], arguments: Sequence[Number]
) -> dict[str, Number]:
    """It runs once, on a symbol for each argument that is no constant."""
    tape, numbers, given = _Tape(), dict[int, Number](), list[Any]()
    for number in arguments:
        if number.constant is None:
            numbers[len(tape.nodes)] = number
            given.append(tape.append(Node("input", (), number.low, number.high)))
        else:
            given.append(number.constant)
    try:
        with watching(tape.spoil):
            results = function(*given)
        outputs = {name: tape.apply("+", result, 0)._index for name, result in results.items()}
    except Exception as error:
        tape.spoil(f"on symbols it raises {type(error).__name__}: {error}")
    if tape.refusal:
        raise OutOfReachError(f"a reference or a table cannot be traced: {tape.refusal}")
    for index, node in enumerate(tape.nodes):
        if node.op == "const":
            numbers[index] = constant(node.low)
        elif node.op == "%" and (power := tape.nodes[node.operands[0]]).op == "**":
            base, exponent = (numbers[operand] for operand in power.operands)
            numbers[index] = residues.power(base, exponent, node.high + 1)
        elif node.op not in ("input", "**"):
            numbers[index] = _applied(residues, node.op, *(numbers[i] for i in node.operands))
    return {name: numbers[index] for name, index in outputs.items()}


def _applied(residues: Residues, op: str, a: Number, b: Number) -> Number:
    if op in _ON_CONSTANTS and a.constant is not None:
        if b.constant is not None:
            return constant(_ON_CONSTANTS[op](a.constant, b.constant))
        a, b = b, a
    match op, b.constant:
        case "+", _:
            return residues.plus(a, b) if b.polynomial else a
        case "-", _:
            return residues.minus(a, b)
        case "*", _:
            return residues.times(a, b)
        case "%", int(divisor):
            return residues.remainder(a, divisor)
        case "//", int(divisor) if divisor > 0:
            return residues.divided(a, divisor)[0]
        case ">>", int(shift):
            return residues.divided(a, 1 << shift)[0]
        case "&", int(mask) if _is_all_ones(mask):
            return residues.remainder(a, mask + 1)
        case ("^", 0) | ("&", -1):
            return a
        case "^", int(mask) if mask == -1 or (_is_all_ones(mask) and 0 <= a.low <= a.high <= mask):
            return residues.minus(b, a)
    raise OutOfReachError(f"a reference or a table uses {op} in a way that is no polynomial")


def _is_all_ones(mask: int) -> bool:
    return mask >= 0 and (mask + 1).bit_count() == 1


def entry_of(residues: Residues, table: Sequence[int], width: int, address: Number) -> Number:
    """For a list whose entries are all powers of one base, or all rise by one step."""
    first, second = table[0], table[1 % len(table)]
    moduli = {meaning.modulus for meaning in residues.meanings if isinstance(meaning, Powers)}
    for modulus in sorted(moduli):
        if all(entry == pow(second, at, modulus) for at, entry in enumerate(table)):
            return residues.power(constant(second), address, modulus)
    if all(
        entry == (first + (second - first) * at) % (1 << width) for at, entry in enumerate(table)
    ):
        line = residues.plus(constant(first), residues.times(constant(second - first), address))
        return residues.remainder(line, 1 << width)
    raise OutOfReachError("a table is a list that follows no formula; give it as a function")
