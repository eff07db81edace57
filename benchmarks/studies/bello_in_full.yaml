# At thorough: 4 scenarios × (1,000 starts + 5 levels × 1,000 replicates) = 24,000 fits, as in the paper.
extends: ../../config/studies/bello_simulated.yaml
analyses:
  monte_carlo: {levels: [0.01, 0.05, 0.1, 0.2, 0.4]}
