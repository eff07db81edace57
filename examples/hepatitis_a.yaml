title: Hepatitis A in Bulgaria, 1964
description: The share with antibodies at each age, with the three polynomial models of the R package serosv.
model: models/catalytic.yaml
start: 0
data:
  seropositive: {file: ../data/hepatitis_a_1964.csv, time: age, value: pos, trials: tot, noise: binomial}
scenarios:
  constant: {}
  linear:
    parameters:
      b2: {range: [-0.001, 0.001]}
  quadratic:
    parameters:
      b2: {range: [-0.001, 0.001]}
      b3: {range: [-0.0001, 0.0001]}
