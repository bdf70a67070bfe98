"""Simulators, property tests and proofs."""
