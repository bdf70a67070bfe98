"""The plot of `vqo estimate`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.ticker import EngFormatter

from vqo._files import PathLike
from vqo._report.plotting import fitted, new_figure, plot_style, save_picture

_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1, "milliseconds": 1e-3}


def save_frontier(path: PathLike, title: str, layouts: Sequence[Mapping[str, Any]]) -> None:
    """Steps, since a machine between two layouts is no faster than the smaller of them."""
    fastest = min(layout["seconds"] for layout in layouts)
    unit = next((name for name, size in _SECONDS.items() if size <= fastest), "milliseconds")
    times = [layout["seconds"] / _SECONDS[unit] for layout in layouts]
    qubits = [layout["physical_qubits"] for layout in layouts]
    with plot_style():
        figure, (axes,) = new_figure(height=2.6, legend=0)
        axes.step(times, qubits, where="post", marker="o")
        axes.set(title=fitted(title, 90), xlabel=f"run time in {unit}", ylabel="physical qubits")
        axes.set_xscale("log")
        axes.set_ylim(0, 1.08 * max(qubits))
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
        axes.xaxis.set_major_formatter("{x:,g}")
        axes.xaxis.set_minor_formatter("{x:,g}" if max(times) < 10 * min(times) else "")
        save_picture(figure, path)
