"""Benchmarks and resource estimates for quantum oracles, from circuits that were checked."""

from vqo._errors import InputError
from vqo._operator import Construction, Operator, Parameter, Spec

__all__ = ["Construction", "InputError", "Operator", "Parameter", "Spec"]
