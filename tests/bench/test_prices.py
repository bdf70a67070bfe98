"""Stored prices: of a paper's counts, and of an attack from the same two counts."""

from pathlib import Path

import pytest

import vqo
from vqo import InputError


def test_a_suite_stores_the_price_of_counts_and_of_an_attack_alike(here):
    pytest.importorskip("qdk", reason="qdk comes with the extra vqo[qdk]")
    attack = vqo.estimate("modexp", 5, construction="windowed", uncompute="measure")
    qubits, toffoli = attack["attack"]["qubits_if_recycled"], attack["logical"]["toffoli"]
    Path("s.toml").write_text(
        f'[[case]]\nkind = "counts"\nset = {{ qubits = {qubits}, toffoli = {toffoli:e} }}\n'
        '[[case]]\nkind = "composed"\noperator = "modexp"\nbits = 5\n'
        'construction = "windowed"\nuncompute = "measure"'
    )
    stated, ours = vqo.bench(["s.toml"]).rows
    assert stated["id"] == f"counts/qubits={qubits},toffoli={toffoli}"
    assert stated["figures"] == ours["figures"]["as_counts"]
    physical = vqo.estimate(counts=stated["set"])["physical"]
    assert stated["figures"]["physical_qubits"] == physical["physical_qubits"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("", "the counts need qubits"),
        ("set = { qubits = 3, toffolis = 1 }", "did you mean toffoli"),
        ("set = { qubits = 3, t = 1 }\nbits = 8", "a counts case takes no `bits`"),
    ],
)
def test_wrong_counts_in_a_suite_are_refused(keys, words, here):
    Path("s.toml").write_text(f'[[case]]\nkind = "counts"\n{keys}')
    with pytest.raises(InputError, match=words):
        vqo.bench(["s.toml"])
