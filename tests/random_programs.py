"""Hypothesis strategies for well-typed OQASM programs."""

from hypothesis import strategies as st

from vqo.oqasm import (
    CU,
    ID,
    QFT,
    RZ,
    SR,
    Lshift,
    Register,
    Rev,
    Rshift,
    X,
    inverse,
    seq,
    within,
)

REGISTERS = (Register("x", 3), Register("y", 4), Register("z", 2))
QUBITS = Register.of(qubit for register in REGISTERS for qubit in register)


def _views(draw, nor):
    """A whole register if one is free, or any list of free qubits."""
    whole = [register for register in REGISTERS if set(register) <= set(nor)]
    if whole and draw(st.booleans()):
        return draw(st.sampled_from(whole))
    return Register.of(draw(st.permutations(nor))[: draw(st.integers(1, len(nor)))])


def _rotation(draw, phi):
    register, precision = draw(st.sampled_from(phi))
    return SR(draw(st.integers(0, precision - 1)), register, draw(st.booleans()))


def _controlled(draw, nor, body_on):
    controls = draw(st.permutations(nor))[: draw(st.integers(1, len(nor) - 1))]
    controls = controls[: draw(st.sampled_from([1, 2, 2, len(controls)]))]
    body = body_on([qubit for qubit in nor if qubit not in controls])
    for control in controls:
        body = CU(control, body)
    return body


def _neutral(draw, nor, phi, depth):
    """A program that restores every basis and position."""

    def inner(free=nor, transformed=phi):
        return _neutral(draw, free, transformed, depth - 1)

    def flip(free):
        return X(draw(st.sampled_from(free)))

    parts = []
    for _ in range(draw(st.integers(1, 4))):
        forms = ["rotate"] * 2 * bool(phi)
        forms += ["id", "flip", "phase"] * bool(nor)
        forms += ["toffoli", "toffoli", *["add"] * 3 * bool(phi)] * (len(nor) > 1)
        if depth and nor:
            forms += ["fourier", "fourier", "shift", "within", "inverse", "peel"]
            forms += ["control"] * (len(nor) > 1)
        match draw(st.sampled_from(forms)) if forms else "nothing":
            case "rotate":
                parts.append(_rotation(draw, phi))
            case "id":
                parts.append(ID(draw(st.sampled_from(nor))))
            case "flip":
                parts.append(flip(nor))
            case "phase":
                parts.append(
                    RZ(draw(st.integers(0, 4)), draw(st.sampled_from(nor)), draw(st.booleans()))
                )
            case "toffoli":
                parts.append(_controlled(draw, nor, flip))
            case "add":
                parts.append(_controlled(draw, nor, lambda free: _rotation(draw, phi)))
            case "control":
                parts.append(_controlled(draw, nor, inner))
            case "fourier":
                register = _views(draw, nor)
                transform = QFT(draw(st.integers(1, len(register))), register)
                free = [qubit for qubit in nor if qubit not in register]
                body = inner(free, [*phi, (register, transform.precision)])
                parts.append(seq(transform, body, inverse(transform)))
            case "peel":
                register = _views(draw, nor)
                top = register[: draw(st.integers(1, len(register)))]
                for view in draw(st.permutations([register, top])):
                    free = [qubit for qubit in nor if qubit not in view]
                    parts.append(within(QFT(len(view), view), inner(free, [(view, len(view))])))
            case "shift":
                shift = draw(st.sampled_from([Lshift, Rshift, Rev]))(_views(draw, nor))
                parts.append(seq(shift, inner(), inverse(shift)))
            case "within":
                parts.append(within(inner(), inner()))
            case "inverse":
                parts.append(inverse(inner()))
    return seq(parts)


@st.composite
def oracles(draw):
    """Programs on QUBITS from Nor to Nor, which may leave positions shifted."""
    nor = list(QUBITS)
    shifts = st.sampled_from([Lshift, Rshift, Rev])
    return seq(
        part
        for _ in range(draw(st.integers(1, 2)))
        for part in (_neutral(draw, nor, [], 2), draw(shifts)(_views(draw, nor)))
    )


@st.composite
def programs(draw):
    """Programs on QUBITS that may also end with a register in Phi."""
    start = draw(oracles())
    if draw(st.booleans()):
        return start
    register = draw(st.sampled_from(REGISTERS))
    precision = draw(st.integers(1, len(register)))
    free = [qubit for qubit in QUBITS if qubit not in register]
    return seq(start, QFT(precision, register), _neutral(draw, free, [(register, precision)], 1))
