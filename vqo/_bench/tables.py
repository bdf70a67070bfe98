"""One [[case]] table of a suite: its keys, and the values that they list."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from vqo._bench.cases import KINDS, Case, KindInfo
from vqo._bench.fingerprint import is_bundled_operator
from vqo._bench.schema import CaseKeys
from vqo._bench.tools import Tools
from vqo._catalogue.catalogue import Catalogue
from vqo._errors import InputError, unknown_name
from vqo._files import Setting, is_operator_file
from vqo._formats.settings import spelt
from vqo._formats.tables import names_a_file, table_of
from vqo._results.row import OURS
from vqo._schemas import validated

WIRING_KEYS = ("inputs", "outputs", "phase", "garbage", "dirty")
_CHOICES = {"uncompute": ("unitary", "measure"), "target": ("any", "clean")}
_KINDS_WITH_A_TARGET = ("circuit", "composed", "test", "proof", "ddsim")


def is_pattern(text: str) -> bool:
    return "*" in text


def _kind_info(kind: str, catalogue: Catalogue) -> KindInfo:
    if kind in KINDS:
        return KINDS[kind]
    from vqo.studies._study import all_studies, bundled_studies  # imports the verifier

    studies = all_studies(catalogue, taken=[*KINDS, "speed"])
    if kind not in studies:
        raise InputError(unknown_name("kind", kind, [*KINDS, *studies]))
    study = studies[kind]
    return KindInfo(study.cases, tuple(study.libraries), external=kind not in bundled_studies())


class CaseTable:
    def __init__(self, keys: Any, path: Path, catalogue: Catalogue, tools: Tools) -> None:
        validated(keys, CaseKeys)
        self.keys: dict[str, Any] = keys
        self.path, self.catalogue, self.tools = path, catalogue, tools
        self.kind: str = keys.get("kind", "circuit")
        self.kind_info = _kind_info(self.kind, catalogue)
        self.reads_files = "file" in keys or "export" in keys
        self.takes_target = self.kind in _KINDS_WITH_A_TARGET
        self.gaps: dict[str, str] = {}  # what is not offered: in words, and as TOOLCHAIN/OPERATOR
        self._check()

    def _check(self) -> None:
        keys, kind = self.keys, self.kind
        if self.reads_files and not self.kind_info.optimized:
            raise InputError(f"a {kind} case cannot read a file")
        if kind == "equivalence" and not self.reads_files:
            raise InputError("an equivalence case needs a `file`")
        if "file" in keys and "export" in keys:
            raise InputError("a case takes `file` or `export`, not both")
        for key in ("optimizer", "equivalent"):
            if key in keys and not self.kind_info.optimized:
                raise InputError(f"a {kind} case takes no `{key}`")
        if "target" in keys and (self.reads_files or not self.takes_target):
            raise InputError("`target` is for the circuits that vqo builds and checks")
        if "ports" in keys and not self.reads_files:
            raise InputError("`ports` is for a circuit `file`")
        wiring = [key for key in WIRING_KEYS if key in keys]
        if wiring and not self.reads_files and not self._names_a_command():
            raise InputError(f"`{wiring[0]}` is for a circuit `file`, or a toolchain's command")
        if "controlled" in keys and kind in ("distance", "accuracy", "equivalence"):
            raise InputError(f"a {kind} case takes no `controlled`")
        for key in ("bits", "set", "controlled") if kind == "all-widths" else ():
            if key in keys:
                raise InputError(f"an all-widths case takes no `{key}`")
        if kind == "counts" and (others := sorted(keys.keys() - {"kind", "set"})):
            raise InputError(f"a counts case takes no `{others[0]}`")
        if kind != "accuracy" and ("against" in keys) != (kind == "distance"):
            raise InputError(
                "a distance case needs `against`, and only an accuracy may have it too"
            )
        for key, choices in _CHOICES.items():
            for value in self.values(key, choices[0]):
                if value not in choices:
                    raise InputError(f"{key} must be {' or '.join(choices)}, not {value!r}")

    def _names_a_command(self) -> bool:
        return any(self.tools.toolchain(name).command for name in self.values("toolchain", OURS))

    def values(self, key: str, *default: Any) -> list[Any]:
        """A key's list, or its one value as a list."""
        if key not in self.keys and not default:
            raise InputError(f"{key} is missing")
        value = self.keys.get(key, list(default))
        return value if isinstance(value, list) else [value]

    def settings(self, names: Collection[str], bits: int) -> Iterator[dict[str, Setting]]:
        """Each choice of the parameters that have these names."""
        choices: dict[str, list[Setting]] = {}
        for name, value in self.keys.get("set", {}).items():
            if isinstance(value, dict):  # one value for each width
                value = value.get(str(bits))
            if value is None or name not in names:
                continue
            choices[name] = list(map(self._read, value if isinstance(value, list) else [value]))
        for values in itertools.product(*choices.values()):
            yield dict(zip(choices, values, strict=True))

    def _read(self, setting: Setting) -> Setting:
        """A table's file stands for its entries, so that a row changes when they do."""
        if not names_a_file(setting):
            return setting
        entries = table_of(self.path.parent / str(setting).strip()) or ()
        return f"[{','.join(str(e) if e.denominator == 1 else spelt(e) for e in entries)}]"

    def case(self, name: str, bits: int, construction: str, **fields: Any) -> Case:
        """A case of an operator, or of a program or a netlist whose path starts at the suite."""
        if is_operator_file(self.path.parent / name):
            program = (self.path.parent / name).resolve()
            return Case(self.kind, program.name, bits, construction, program=str(program), **fields)
        self.catalogue.find(name)
        is_users = not is_bundled_operator(name, self.catalogue) or (
            (name, construction) in self.catalogue.construction_sources
        )
        fields["external"] = fields.get("external", False) or is_users
        return Case(self.kind, name, bits, construction, **fields)
