"""Cases that are counted and checked block by block, whatever their size."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict

from vqo._bench.fingerprint import BUILDING_CODE, bundled_operators_digest, code_digest
from vqo._bench.session import Outcome, Prepared, Session
from vqo._errors import InputError
from vqo.oqasm._composition import BlockOracle


def prepare_composed(session: Session) -> Prepared:
    instance = session.instance()
    if not isinstance(instance.flat, BlockOracle):
        raise InputError(f"{instance.construction.name} has no blocks")
    origin = {"program": instance.flat.digest()}

    def measure() -> Outcome:
        from vqo._studies.block_costs import as_block, toffolis_by_block
        from vqo._studies.estimate import logical_estimate
        from vqo._studies.physical import stored_figures
        from vqo._studies.workload import of_circuit, of_counts
        from vqo._verify.ladder import verify_composed
        from vqo.circuit._counts import count

        block = as_block(instance)
        counts, logical = count(block)._for_ranking(), logical_estimate(block)
        figures = {
            "at_most": {name: counts.pop(name) for name in counts.pop("upper_bounds")},
            "blocks": toffolis_by_block(block),
            "total_t": logical.total_t,
        }
        attack = instance.attack(asdict(logical))
        figures |= {name: value for name, value in attack.items() if not isinstance(value, str)}
        with suppress(InputError):  # qdk is absent, or has no answer
            figures |= stored_figures(of_circuit(logical))
            if "qubits_if_recycled" in attack:  # priced from the two counts that papers give
                stated = {"qubits": attack["qubits_if_recycled"], "toffoli": logical.toffoli}
                figures["as_counts"] = stored_figures(of_counts(stated))
        evidence = verify_composed(instance.program_claim, session.effort())._as_row()
        return origin | {"counts": counts, "figures": figures, "evidence": evidence}

    # Computed tables and the blocks' specs are in no hash of the program, so the code stands in.
    code = code_digest(BUILDING_CODE), bundled_operators_digest()
    return Prepared((origin, code), measure)
