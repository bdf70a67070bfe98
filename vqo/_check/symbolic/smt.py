"""Asks the Bitwuzla SMT solver for an input that sets one bit of a Logic."""

from __future__ import annotations

import time
from typing import Any

from vqo._check.symbolic.logic import Bit, Logic, Op


def solve(logic: Logic, bit: Bit, deadline: float) -> set[int] | None:
    """The inputs that are 1 in a case that sets the bit, if there is one. Raises TimeoutError."""
    import bitwuzla
    from bitwuzla import Kind, Option, Result

    terms = bitwuzla.TermManager()
    kinds = {Op.XOR: Kind.XOR, Op.AND: Kind.AND, Op.AND_NOT: Kind.AND, Op.OR: Kind.OR}
    term_of: dict[int, Any] = {0: terms.mk_false()}
    inputs = []
    for node in logic.cone([bit])[1:]:
        op, a, b = logic.gates[node]
        if op == Op.LEAF:
            term_of[node] = terms.mk_const(terms.mk_bool_sort())
            inputs.append(node)
        else:
            second = terms.mk_term(Kind.NOT, [term_of[b]]) if op == Op.AND_NOT else term_of[b]
            term_of[node] = terms.mk_term(kinds[op], [term_of[a], second])
    options = bitwuzla.Options()
    options.set(Option.PRODUCE_MODELS, True)
    solver = bitwuzla.Bitwuzla(terms, options)
    # A call back into Python also lets Ctrl-C through.
    solver.configure_terminator(lambda: time.monotonic() > deadline)
    goal = term_of[bit >> 1]
    solver.assert_formula(terms.mk_term(Kind.NOT, [goal]) if bit & 1 else goal)
    result = solver.check_sat()
    if result == Result.UNKNOWN:
        raise TimeoutError
    if result == Result.UNSAT:
        return None
    return {node for node in inputs if solver.get_value(term_of[node]).value()}
