"""The profile step: profile likelihoods and their confidence intervals (Raue et al. 2009)."""
