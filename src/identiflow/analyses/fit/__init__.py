"""The fit step: a Latin-hypercube multistart, and the one optimum that all results describe."""
