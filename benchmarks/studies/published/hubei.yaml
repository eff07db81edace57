title: SARS-CoV-2 in Hubei by age (Hauser et al. 2020, model 16 A)
description: >
  Their lognormal delay to death is an Erlang one of the same mean and nearly the same sd. Each of their two
  multinomial likelihoods is a Poisson one with a free total, which is the same thing under a log-uniform prior.
model:
  strata: {age: [0-9, 10-19, 20-29, 30-39, 40-49, 50-59, 60-69, 70-79, 80+]}
  parameters:
    beta: {range: [0, 1]}
    eta:  {range: [0, 1]}
    xi:   {range: [0.5, 1.5]}
    nu:   {range: [0, 40], prior: {kind: exponential, rate: 0.2}}
    seed: {range: [1e-8, 0.01], prior: {kind: beta, a: 1, b: 999}}
    psi:  {range: [0.4, 1], prior: {kind: beta, a: 58.3, b: 13.7}}
    rho:  {by: age, range: [0, 1]}
    "rho[80+]": 1
    eps:  {by: age, range: [0, 1]}
    phi1: {range: [0, 1000], prior: {kind: exponential, rate: 0.01}}
    phi2: {range: [0, 1000], prior: {kind: exponential, rate: 0.01}}
    all_cases:  {range: [0.2, 5], prior: log_uniform}
    all_deaths: {range: [0.2, 5], prior: log_uniform}
    w: {by: age, file: by_age.csv, column: population_share}
    contacts: {by: [age, age], file: contacts.csv}
  definitions:
    kappa: 0.46 * psi / 2.3 / (0.54 * 2.7 - 0.46 * (1 - psi) / 2.3)
    control: eta + (1 - eta) / (1 + exp(xi * (t - 20 - nu)))
    onsets: 59020000 * psi * P / 2.3
  flows:
    infection:  {from: S, to: E, rate: beta * control * S * (contacts @ ((I + kappa * (P + A)) / w))}
    incubation: {from: E, to: P, rate: E / 2.7}
    symptoms:   {from: P, to: I, rate: psi * P / 2.3}
    silence:    {from: P, to: A, rate: (1 - psi) * P / 2.3}
    isolation:  {from: I, rate: 2.7 * I}
    clearance:  {from: A, rate: 2.7 * A}
  initial: {S: w * (1 - seed), E: w * seed}
  observables:
    cases:  {incidence: sum(rho * onsets)}
    deaths: {incidence: sum(eps * onsets), delay: {mean: 20.2, stages: 3}}
    cases_by_age:  {cumulative: all_cases * rho * onsets}
    deaths_by_age: {cumulative: all_deaths * eps * onsets, delay: {mean: 20.2, stages: 3}}
start: 0
data:
  cases:  {file: daily.csv, time: day, value: cases, noise: {kind: negative_binomial, dispersion: cases / phi1}}
  deaths: {file: daily.csv, time: day, value: deaths, noise: {kind: negative_binomial, dispersion: deaths / phi2}}
  cases_by_age:  {file: totals.csv, time: day, value: cases, counts: cumulative, by: {age: age}, noise: poisson}
  deaths_by_age: {file: totals.csv, time: day, value: deaths, counts: cumulative, by: {age: age}, noise: poisson}
