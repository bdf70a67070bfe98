"""A user's folder with an operator and a suite, and the command line run in this process."""

import contextlib
import io
import json
import sys
from dataclasses import dataclass
from unittest import mock

from vqo._cli import main

OPERATOR = """
from vqo import Construction, Operator, Spec
from vqo.oqasm import CU, Oracle, Register, X, seq


def build(bits):
    x, y = Register("x", bits), Register("y", bits)
    program = seq(CU(x[i], X(y[i])) for i in range(bits))
    {change}
    return Oracle(program, {{"x": x, "y": y}}, {{"x": x, "y": y}})


def spec(bits):
    ports = {{"x": bits, "y": bits}}
    return Spec(ports, ports, lambda x, y: {{"x": x, "y": x ^ y}})


OPERATOR = Operator("{name}", "y ^= x", spec, [Construction("plain", build, literal=True)])
"""
WASTEFUL = "program = seq(program, CU(x[0], X(y[0])), CU(x[0], X(y[0])))"
WRONG = "program = seq(program, X(y[0]))"


def write_operator(folder, name="xor", change="pass"):
    (folder / "operators").mkdir(exist_ok=True)
    (folder / "operators" / f"{name}.py").write_text(OPERATOR.format(name=name, change=change))


def write_suite(folder, operators=("xor",), name="mine", extra=""):
    (folder / "suites").mkdir(exist_ok=True)
    path = folder / "suites" / f"{name}.toml"
    case = f'[[case]]\noperator = {json.dumps(operators)}\nbits = [2, 3]\noptimizer = "none"\n'
    path.write_text(extra + case)
    return path


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def vqo(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["vqo", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            return Ran(stop.code or 0, out.getvalue(), err.getvalue())
    raise AssertionError("the command did not exit")
