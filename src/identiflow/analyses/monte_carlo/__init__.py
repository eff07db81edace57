"""The Monte Carlo step: refits of simulated data, and their errors (Miao et al. 2011)."""
