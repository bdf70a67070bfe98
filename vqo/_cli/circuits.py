"""count, check and estimate."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from vqo._api import circuits as api
from vqo._cli import options
from vqo._cli.options import parse_settings
from vqo._cli.output import exit_with_verdict, print_fields, print_json, print_table


def count(
    files: Annotated[list[Path], Argument(help="OpenQASM 2 or 3, or Quipper ASCII.")],
    optimizer: options.Optimizer = "none",
    as_json: options.Json = False,
) -> None:
    """Count the qubits and gates of any tool's circuits.

    Example: vqo count add.qasm --optimizer best
    """
    rows = [{"file": str(f), **asdict(api.count(f, optimizer=optimizer))} for f in files]
    if as_json:
        print_json(rows)
        return
    rare = ("resets", "measurements", "barriers")
    columns = [name for name in rows[0] if name not in rare or any(row[name] for row in rows)]
    print_table(columns, [[row[name] for name in columns] for row in rows])


def check(
    file: Annotated[Path, Argument(help="OpenQASM 2 or 3, or Quipper ASCII.")],
    ports: options.PortsFile = None,
    cases: options.Cases = 1000,
    seed: options.Seed = 0,
    operators: options.Folders = None,
    as_json: options.Json = False,
) -> None:
    """Check any tool's circuit against an operator: outputs, ancillas and phase.

    Example: vqo check add.qasm --ports add.toml --cases 10000
    """
    verdict = api.check(file, ports, cases=cases, seed=seed, operators=operators or ())
    exit_with_verdict(verdict, as_json)


def estimate(
    circuit: Annotated[str, Argument(help="A circuit file, an operator, or an .oqimp file.")],
    bits: options.Bits = None,
    construction: options.ConstructionName = None,
    settings: options.Settings = None,
    optimizer: options.Optimizer = "none",
    error_budget: Annotated[
        float, Option(metavar="E", help="The error allowed for the whole circuit.")
    ] = 1e-3,
    model: Annotated[
        str | None, Option(metavar="NAME", help="A hardware model. Needs the qdk extra.")
    ] = None,
    operators: options.Folders = None,
    as_json: options.Json = False,
) -> None:
    """Estimate fault-tolerant resources, logical and physical.

    Example: vqo estimate mul --bits 16 --error-budget 0.001
    """
    resources = api.estimate(
        circuit,
        bits,
        construction=construction,
        settings=parse_settings(settings),
        optimizer=optimizer,
        error_budget=error_budget,
        model=model,
        operators=operators or (),
    )
    if as_json:
        print_json(resources)
        return
    print_fields(resources["logical"])
    print()
    if resources["physical"]:
        print_fields(resources["physical"])
    else:
        print("Physical qubits and run time need the qdk extra.")
