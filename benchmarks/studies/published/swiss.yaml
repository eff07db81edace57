title: SARS-CoV-2 in Switzerland with a serosurvey (Grinsztajn et al. 2021)
description: The survey stands at the middle of its four days.
model:
  parameters:
    beta:  {range: [0.01, 8], prior: {kind: normal, mean: 2, sd: 1}}
    gamma: {range: [0.01, 4], prior: {kind: normal, mean: 0.4, sd: 0.5}}
    a:     {range: [0.01, 4], prior: {kind: normal, mean: 0.4, sd: 0.5}}
    i0:    {range: [0, 60], prior: {kind: normal, mean: 0, sd: 10}}
    e0:    {range: [0, 60], prior: {kind: normal, mean: 0, sd: 10}}
    p_reported: {range: [0, 1], prior: {kind: beta, a: 1, b: 2}}
    eta:   {range: [0, 1], prior: {kind: beta, a: 2.5, b: 4}}
    nu:    {range: [0, 50], prior: {kind: exponential, rate: 0.2}}
    xi:    {range: [0.5, 1.5]}
    phi_inv: {range: [0.0001, 5], prior: {kind: exponential, rate: 5}}
    N: 8.57e6
  flows:
    infection: {from: S, to: E, rate: beta * (eta + (1 - eta) / (1 + exp(xi * (t - 42 - nu)))) * S * I / N}
    onset:     {from: E, to: I, rate: a * E}
    recovery:  {from: I, to: R, rate: gamma * I}
  initial: {S: N - i0 - e0, E: e0, I: i0}
  observables:
    cases:  {incidence: p_reported * onset}
    immune: {prevalence: R / N}
  derived: {R_after: eta * beta / gamma}
start: 0
data:
  cases:  {file: rows.csv, time: day, value: report_dt, noise: {kind: negative_binomial, dispersion: 1 / phi_inv}}
  immune: {file: survey.csv, time: day, value: positive, trials: tested, noise: binomial}
