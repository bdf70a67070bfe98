"""Adding a kind of case to the suites. `docs/reference/report.md` describes it."""

from vqo._studies.grover import best_iterations
from vqo._studies.physical import physical_figures
from vqo.studies._built import Built, build
from vqo.studies._simulation import amplitudes, simulate
from vqo.studies._study import Finding, Study

__all__ = [
    "Built",
    "Finding",
    "Study",
    "amplitudes",
    "best_iterations",
    "build",
    "physical_figures",
    "simulate",
]
