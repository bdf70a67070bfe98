"""Adders, comparators, multipliers and dividers, written in OQASM."""
