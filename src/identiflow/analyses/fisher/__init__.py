"""The Fisher step: standard errors and sloppy directions at the best fit."""
