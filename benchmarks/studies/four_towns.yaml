title: One outbreak in four towns, with twelve parameters
model:
  strata: {town: [a, b, c, d]}
  parameters:
    beta:   {by: town, range: [0.05, 3], value: [0.7, 0.6, 0.8, 0.5], prior: {kind: lognormal, median: 0.6, sd: 0.5}}
    rho:    {by: town, range: [0.01, 1], value: [0.3, 0.5, 0.2, 0.4], prior: {kind: lognormal, median: 0.3, sd: 0.5}}
    gamma:  {range: [0.02, 2], value: 0.25, prior: {kind: lognormal, median: 0.25, sd: 0.5}}
    travel: {range: [0.001, 1], value: 0.05, prior: {kind: lognormal, median: 0.05, sd: 0.5}}
    I0:     {range: [0.1, 100], value: 5, prior: {kind: lognormal, median: 5, sd: 0.5}}
    phi:    {range: [0.001, 2], value: 0.05, prior: {kind: lognormal, median: 0.05, sd: 0.5}}
    N: 10000
  flows:
    infection: {from: S, to: I, rate: beta * S * ((1 - travel) * I + travel * sum(I) / 4) / N}
    recovery:  {from: I, rate: gamma * I}
  initial: {S: N - I0, I: I0}
  observables:
    ill: {prevalence: rho * I}
start: 0
data:
  ill:
    simulate: {from: 2, to: 50, step: 2, noise: {kind: negative_binomial, dispersion: 20}}
    noise: {kind: negative_binomial, dispersion: 1 / phi}
