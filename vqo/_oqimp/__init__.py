"""The OQIMP language: grammar, checker, interpreter and compiler."""
