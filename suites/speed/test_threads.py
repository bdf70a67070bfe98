"""Two threads against one, on an exhaustive proof."""

import pytest

from vqo._catalogue.catalogue import Catalogue
from vqo._verify.engines.threads import core_count
from vqo._verify.ladder import LADDER, Effort, verify
from vqo._verify.methods.sums import by_full_adders

# Its rows would prove this multiplier without running any input.
RUNGS = [rung for rung in LADDER if rung.method is not by_full_adders]


@pytest.mark.skipif(core_count() < 2, reason="two threads need two cores")
@pytest.mark.parametrize("threads", [1, 2])
def test_exhaustive_proof(measure, ratios, monkeypatch, threads):
    monkeypatch.setenv("VQO_THREADS", str(threads))
    instance = Catalogue().instance("mul", 16, "paper-toffoli")
    measure(
        f"threads/{threads}",
        lambda: verify(instance.program_claim, Effort(proof="required"), RUNGS),
        lambda proof: proof.proved and proof.method.startswith("exhaustive"),
    )
    title = "One thread's time over two threads', all 2^32 inputs of the 16-bit Toffoli multiplier"
    ratios.compare("threads", title, "threads/1", "threads/2", 1.6, "higher")
