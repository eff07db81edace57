"""Priors and data together: the posterior, and how much of each answer came from the prior."""
