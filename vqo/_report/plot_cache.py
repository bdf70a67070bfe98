"""Drawing is most of a report's time, so the plots of unchanged rows are kept."""

from __future__ import annotations

import zipfile
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from vqo._bench.fingerprint import code_digest, digest, installed_version
from vqo._files import write_atomically
from vqo._report.model import Plot
from vqo._report.plotting import figure_files


def plot_files(plots: Sequence[Plot], data: object, cache: Path) -> dict[str, bytes]:
    """The files of plots that were drawn from `data` alone."""
    names = [plot.name for plot in plots]
    key = digest(data, names, code_digest(("_report",)), installed_version("matplotlib")).encode()
    try:
        with zipfile.ZipFile(cache) as archive:  # its checksums reveal a damaged cache
            if archive.comment == key:
                return {name: archive.read(name) for name in archive.namelist()}
    except (OSError, EOFError, zipfile.BadZipFile):
        pass
    files = {
        f"plots/{plot.name}.{suffix}": content
        for plot in plots
        for suffix, content in figure_files(plot.figure).items()
    }
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.comment = key
        for name, content in files.items():
            archive.writestr(name, content)
    write_atomically(cache, packed.getvalue())
    return files
