"""Tables, plots and pages, rendered from stored results."""
