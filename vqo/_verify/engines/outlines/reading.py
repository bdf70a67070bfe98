"""Reads references and outlines: they compute on symbols, and each symbol stands for a number."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from operator import and_, or_, xor
from typing import Any

from vqo._verify.engines.integers.numbers import Number, constant
from vqo._verify.engines.integers.polynomials import (
    Formula,
    all_of,
    any_of,
    at_least,
    equal,
    negation,
)
from vqo._verify.engines.outlines.knowledge import Hints, Knowledge, Statement
from vqo._verify.engines.outlines.quantities import Congruence
from vqo._verify.engines.symbolic.logic import OutOfReachError
from vqo._verify.engines.symbolic.watch import watching
from vqo.forms._branches import Branch, NotAFormError
from vqo.forms._symbols import Symbol, quoted
from vqo.forms._terms import Term, is_flag, term, variable
from vqo.forms._tracing import current_trace, traces
from vqo.oqasm._spec import Spec

Numbers = dict[str, Number]

_SERIALS = count()  # so that no symbol of one proof means anything in another
_ONE = constant(1)
_ON_INTEGERS = {"&": and_, "|": or_, "^": xor}


class Reader:
    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge, self._quantities = knowledge, knowledge.quantities
        self._numbers: dict[Term, Number] = {}

    def symbol(self, number: Number) -> Any:
        if number.constant is not None:
            return number.constant
        self._numbers[name := variable(f"number {next(_SERIALS)}")] = number
        return Symbol(name)

    def symbols(self, numbers: Mapping[str, Number]) -> dict[str, Any]:
        return {port: self.symbol(number) for port, number in numbers.items()}

    def results(self, reference: Callable[..., Any], inputs: Numbers, ports: Any) -> Numbers:
        """What a reference gives for these ports, before that is cut to their widths."""

        def listed(**given: Any) -> list[Any]:
            results = reference(**given)
            return [results[port] for port in ports]

        ways = self._ways(listed, inputs)
        if len(ways) > 1:
            raise OutOfReachError("a reference branches on an input")
        return dict(zip(ports, map(self.number, ways[0].result.operands), strict=True))

    def conditions(self, spec: Spec, inputs: Numbers) -> Iterator[Statement]:
        """What `admits` asks. Each must be known before the next is read, as after an `and`."""
        if (admits := spec.admits) is None:
            return
        ways = self._ways(lambda **given: bool(admits(**given)), inputs)
        if len(admitting := [way.path for way in ways if way.result]) != 1:
            raise OutOfReachError("`admits` is not one list of conditions, joined by `and`")
        for condition, holds in admitting[0].decisions.items():
            yield self.statement(condition) if holds else negation(self._formula(condition))

    def number(self, value: Any) -> Number:
        if type(value := quoted(value)) in (int, bool):
            return constant(int(value))
        if type(value) is not Term:
            raise OutOfReachError(f"{value!r} is no integer")
        if value not in self._numbers:
            self._numbers[value] = self._worked_out(value.operation, *value.operands)
        return self._quantities.bounded(*self._numbers[value])

    def statement(self, condition: Any) -> Statement:
        """`a % m == 0` is a congruence."""
        match _opened(condition := quoted(condition)):
            case ["==", rest, 0] if (parts := _opened(rest))[0] == "%":
                return Congruence(self.number(parts[1]).polynomial, self._divisor(parts[2]))
        return self._formula(condition)

    def hints(self, values: Sequence[Any]) -> Hints:
        opened = [_opened(quoted(value)) for value in values]
        products = [(self.number(p[1]), self.number(p[2])) for p in opened if p[0] == "*"]
        # A name that has turned out to be a constant still has its facts.
        numbers = (self._numbers.get(quoted(value)) or self.number(value) for value in values)
        return Hints(self._quantities.names_in(*(n.polynomial for n in numbers)), products)

    def _ways(self, function: Callable[..., Any], inputs: Numbers) -> list[Branch]:
        symbols = self.symbols(inputs)

        def run() -> Any:
            trace = current_trace()
            assert trace
            with watching(trace.note_peek):
                return function(**symbols)

        try:
            ways = traces(run)
        except NotAFormError as error:
            raise OutOfReachError(f"a reference cannot be traced: {error}") from None
        faults = [peek for way in ways for peek in way.path.peeks]
        faults += [str(way.result) for way in ways if isinstance(way.result, Exception)]
        if faults:
            raise OutOfReachError(f"a reference cannot be traced: {faults[0]}")
        return ways

    def _formula(self, condition: Any) -> Formula:
        """That it is not 0."""
        match _opened(condition):
            case ["<", a, b]:
                return at_least(self.number(b).polynomial, self.number(a).polynomial + 1)
            case ["==", a, b]:
                return equal(self.number(a).polynomial, self.number(b).polynomial)
            case ["^", a, 1] if is_flag(a):
                return negation(self._formula(a))
            case ["&" | "|" as operation, a, b] if is_flag(a) and is_flag(b):
                return (all_of if operation == "&" else any_of)(*map(self._formula, (a, b)))
        return negation(equal(self.number(condition).polynomial, 0))

    def _worked_out(self, operation: str, *operands: Any) -> Number:
        quantities = self._quantities
        if operation == "^" and (chosen := self._swapped(*operands)) is not None:
            return chosen
        match operation, operands:
            case "+", (a, b):
                return quantities.plus(self.number(a), self.number(b))
            case "-", (a, b):
                return quantities.minus(self.number(a), self.number(b))
            case "*", (a, b):
                return quantities.times(self.number(a), self.number(b))
            case "<", (a, b):
                return quantities.is_not_negative(self.number(term("-", term("-", b, a), 1)))
            case "==", (a, b):
                return quantities.is_zero(self.number(term("-", a, b)))
            case "//", (a, b):
                return quantities.quotient(self.number(a), self._divisor(b))
            case "%", (a, b):
                return quantities.remainder(self.number(a), self._divisor(b))
            case "<<" | ">>", (a, int(shift)) if shift >= 0:
                return self.number(term("*" if operation == "<<" else "//", a, 1 << shift))
            case "reciprocal", (a, b):
                return self._knowledge.reciprocal(self.number(a), self._divisor(b))
            case "&" | "|" | "^", (a, b):
                first, second = (quantities.tightened(self.number(side)) for side in (a, b))
                for sides in ((first, second), (second, first)):
                    if (result := self._bitwise(operation, *sides)) is not None:
                        return result
        raise OutOfReachError(f"it uses {operation} in a way that is no polynomial")

    def _bitwise(self, operation: str, a: Number, b: Number) -> Number | None:
        """If b is 0 or all ones, both are flags, or b is a constant of the simplest kind."""
        quantities, zero = self._quantities, constant(0)
        if -1 <= b.low <= b.high <= 0:
            on, off = {"&": (a, zero), "|": (constant(-1), a)}.get(
                operation, (quantities.minus(constant(-1), a), a)
            )
            return quantities.either(quantities.minus(zero, b), on, off)
        if min(a.low, b.low) >= 0 and max(a.high, b.high) <= 1:
            on, off = {"&": (a, zero), "|": (_ONE, a)}.get(
                operation, (quantities.minus(_ONE, a), a)
            )
            return quantities.either(b, on, off)
        if (mask := b.constant) is None:
            return None
        on_ints = partial(_ON_INTEGERS[operation], mask)
        if (simple := quantities.at_once(a, on_ints)) is not None:
            return simple
        if operation == "&" and mask > 0 and (mask + 1).bit_count() == 1:
            return quantities.remainder(a, mask + 1)
        if operation == "^" and mask > 0 and mask.bit_count() == 1:
            is_set = quantities.bits(a, mask.bit_length() - 1, 1)
            return quantities.either(is_set, quantities.minus(a, b), quantities.plus(a, b))
        return None

    def _swapped(self, kept: Any, change: Any) -> Number | None:
        """a ^ (a ^ b) & -flag is b where the flag is 1, and else a."""
        match _opened(change):
            case ["&", both, mask] if (pair := _opened(both))[0] == "^" and kept in pair[1:]:
                flag = self._quantities.tightened(self.number(term("-", 0, mask)))
                if 0 <= flag.low <= flag.high <= 1:
                    other = pair[1] if kept == pair[2] else pair[2]
                    return self._quantities.either(flag, self.number(other), self.number(kept))
        return None

    def _divisor(self, value: Any) -> int:
        if (divisor := self.number(value).constant) is None or divisor <= 0:
            raise OutOfReachError("a divisor is not a constant above 0")
        return divisor


def _opened(value: Any) -> list[Any]:
    return [value.operation, *value.operands] if type(value) is Term else [None]
