"""Suites, optimizers, peer toolchains, the runner and the results store."""
