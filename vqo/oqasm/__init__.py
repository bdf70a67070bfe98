"""OQASM, the assembly language for oracles. `docs/oqasm.md` describes it."""

from vqo.oqasm._semantics import State, evaluate
from vqo.oqasm._syntax import (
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
    "CU",
    "ID",
    "QFT",
    "RZ",
    "SR",
    "H",
    "Lshift",
    "OqasmTypeError",
    "Oracle",
    "Program",
    "Qubit",
    "Register",
    "Rev",
    "Rshift",
    "State",
    "X",
    "evaluate",
    "inverse",
    "seq",
    "type_check",
    "within",
]
