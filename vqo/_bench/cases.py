"""One thing to measure, as a suite describes it and a worker receives it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from vqo._files import Setting
from vqo._results.row import OURS


class KindInfo(NamedTuple):
    cases: int  # how many inputs, or mutants of each sort, unless the suite says
    libraries: tuple[str, ...] = ()  # whose versions the row records, beside the simulator's
    optimized: bool = False
    external: bool = False  # a study from a user's folder


# Every other kind is a study.
KINDS = {
    "circuit": KindInfo(1000, ("bitwuzla", "oxidd"), optimized=True),
    "equivalence": KindInfo(1000, ("bitwuzla", "oxidd"), optimized=True),
    "composed": KindInfo(1000, ("bitwuzla", "oxidd", "qdk", "z3-solver")),
    "test": KindInfo(10_000),
    "proof": KindInfo(1024, ("bitwuzla", "oxidd")),
    "all-widths": KindInfo(0, ("oxidd", "z3-solver")),
    "ddsim": KindInfo(4, ("mqt.ddsim",)),
    "distance": KindInfo(10_000),
    "formula": KindInfo(0),
    "counts": KindInfo(0, ("qdk",)),
    "omitted": KindInfo(0),
}


@dataclass(frozen=True)
class Limits:
    seconds: float = 300
    megabytes: int = 1900  # two workers and their parent then stay under 4 GB


@dataclass(frozen=True)
class Command:
    """A user's toolchain or optimizer, as a suite declares it."""

    words: list[str]
    folder: str  # the suite's, where it runs
    suffix: str = ".qasm"  # of the file that it writes
    gates: list[str] | None = None  # those that an optimizer takes, if not all


@dataclass(frozen=True)
class Case:
    """`operator` is the name that rows show; a user's `.oqimp` file is found at `program`."""

    kind: str
    operator: str
    bits: int
    construction: str
    settings: dict[str, Setting] = field(default_factory=dict)
    toolchain: str = OURS
    optimizer: str | None = None
    uncompute: str = "unitary"
    controlled: bool = False
    target: str | None = None  # "any" or "clean", where vqo builds a one-bit result
    cases: int = 0
    seed: int = 0
    thorough: bool = False  # a proof may take the case's time, not just a fixed number of steps
    equivalent: bool = False  # the optimizer's result must act as its input does, on all states
    against: str | None = None  # a distance's other construction, or an accuracy's formula
    program: str | None = None
    external: bool = False  # it needs something from a user's folder of operators
    libraries: list[str] = field(default_factory=list)  # its kind's and its tools'
    toolchain_command: Command | None = None
    optimizer_command: Command | None = None
    # A circuit that is read, not built: its name in the suite, and where it is.
    source: str | None = None
    exported: bool = False
    path: str | None = None
    ports: dict[str, Any] | None = None  # a ports file's keys, but for those above
    limits: Limits = Limits()
    distinction: str = ""  # from an earlier case of the suite, whose id would be the same

    @property
    def id(self) -> str:
        settings = ",".join(f"{name}={value}" for name, value in sorted(self.settings.items()))
        form = (
            "controlled" if self.controlled else "",
            "measure" if self.uncompute == "measure" else "",
            "clean-target" if self.target == "clean" else "",
        )
        parts = (self.operator, self.bits, settings, *form, self.toolchain, self.construction)
        plain = "/".join(str(part) for part in (self.kind, *parts, self.optimizer) if part)
        return f"{plain}@{self.distinction}" if self.distinction else plain

    @property
    def runs_a_command(self) -> bool:
        return bool(self.toolchain_command or self.optimizer_command)

    @property
    def runs_users_code(self) -> bool:
        return self.external or self.runs_a_command or self.program is not None

    @property
    def lacks_its_file(self) -> bool:
        return self.path is not None and not Path(self.path).is_file()

    def identity(self) -> dict[str, Any]:
        """The fields of its row that need no measuring."""
        fields = {
            "id": self.id,
            "kind": self.kind,
            "operator": self.operator,
            "bits": self.bits,
            "set": self.settings,
            "toolchain": self.toolchain,
            "construction": self.construction,
            "optimizer": self.optimizer,
            "uncompute": self.uncompute,
            "controlled": self.controlled,
            "target_form": self.target,
            "against": self.against,
            "source": self.source,
            "external": self.external,
        }
        return {name: value for name, value in fields.items() if value is not None}

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Case:
        commands: dict[str, Any] = {
            name: Command(**fields[name])
            for name in ("toolchain_command", "optimizer_command")
            if fields[name]
        }
        return replace(cls(**fields), limits=Limits(**fields["limits"]), **commands)
