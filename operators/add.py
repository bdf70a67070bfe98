"""Addition modulo 2^bits."""

from vqo._operator import Construction, Operator, Spec
from vqo.oqasm import CU, QFT, SR, Oracle, Register, Rev, seq, within


def _qft_add(bits: int) -> Oracle:
    x, y = Register("x", bits), Register("y", bits)
    program = within(
        seq(Rev(x), Rev(y), QFT(bits, y)), seq(CU(x[i], SR(i, y)) for i in range(bits))
    )
    return Oracle(program, {"x": x, "y": y}, {"x": x, "y": y})


add = Operator(
    "add",
    "y = y + x",
    lambda bits: Spec(
        {"x": bits, "y": bits}, {"x": bits, "y": bits}, lambda x, y: {"x": x, "y": y + x}
    ),
    [Construction("paper-qft", _qft_add, literal=True), Construction("qft", _qft_add)],
)
