"""OQASM, the assembly language for oracles. `docs/reference/oqasm.md` describes it."""

from vqo.oqasm._blocks import Block, repeat
from vqo.oqasm._quadratic import quadratic
from vqo.oqasm._reasoning import Reasoning
from vqo.oqasm._semantics import State, evaluate
from vqo.oqasm._syntax import (
    AND,
    CU,
    ID,
    QFT,
    RZ,
    SR,
    H,
    Lshift,
    OqasmTypeError,
    Oracle,
    Program,
    Qubit,
    Register,
    Rev,
    Rshift,
    X,
    inverse,
    seq,
    within,
)
from vqo.oqasm._typecheck import type_check

__all__ = [
    "AND",
    "CU",
    "ID",
    "QFT",
    "RZ",
    "SR",
    "Block",
    "H",
    "Lshift",
    "OqasmTypeError",
    "Oracle",
    "Program",
    "Qubit",
    "Reasoning",
    "Register",
    "Rev",
    "Rshift",
    "State",
    "X",
    "evaluate",
    "inverse",
    "quadratic",
    "repeat",
    "seq",
    "type_check",
    "within",
]
