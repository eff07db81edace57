title: SARS-CoV-2 in nine age groups
description: >
  The model and priors of Hauser, Counotte, Margossian, Konstantinoudis, Low, Althaus and Riou 2020 (their model 16 A).
  States are shares of the population. P is before symptoms, and A is without them. Transmission falls along a
  logistic curve after day 20. Their lognormal delay to death is a gamma one here, with the same mean and nearly the same sd.
strata:
  age: [0-9, 10-19, 20-29, 30-39, 40-49, 50-59, 60-69, 70-79, 80+]
parameters:
  beta: {range: [0.1, 1], description: Probability that a contact infects}
  eta:  {range: [0, 1], description: Share of transmission that is left under control}
  xi:   {range: [0.5, 1.5], description: Steepness of its fall, unit: per day}
  nu:   {range: [0, 20], prior: {kind: exponential, rate: 0.2}, description: Days from day 20 to the middle of the fall}
  seed: {range: [1e-7, 0.003], prior: {kind: beta, a: 1, b: 999}, description: Share exposed at the start}
  psi:  {range: [0.5, 1], prior: {kind: beta, a: 58.3, b: 13.7}, description: Share of infections with symptoms}
  rho:  {by: age, range: [0, 1], description: Share of those with symptoms that is reported}
  eps:  {by: age, range: [0, 1], description: Share of those with symptoms that dies}
  "rho[80+]": 1
  w:        {by: age, file: ../../data/hubei_2020/by_age.csv, column: population_share}
  contacts: {by: [age, age], file: ../../data/hubei_2020/contacts.csv}
  N: 59020000
  # The counts by age are those of all China. With a free factor, only their shares inform the model.
  china_cases:  {range: [0.2, 5], prior: log_uniform}
  china_deaths: {range: [0.2, 5], prior: log_uniform}
definitions:
  kappa:   0.46 * psi / 2.3 / (0.54 * 2.7 - 0.46 * (1 - psi) / 2.3)  # so that 46% of transmission precedes symptoms
  control: eta + (1 - eta) / (1 + exp(xi * (t - 20 - nu)))
  force:   beta * control * (contacts @ ((I + kappa * (P + A)) / w))
flows:
  infection:  {from: S, to: E, rate: force * S}
  incubation: {from: E, to: P, rate: E / 2.7}
  onset:      {from: P, to: I, rate: psi * P / 2.3}
  no_onset:   {from: P, to: A, rate: (1 - psi) * P / 2.3}
  removal:    {from: I, rate: 2.7 * I}
  clearance:  {from: A, rate: 2.7 * A}
initial: {S: w * (1 - seed), E: w * seed}
observables:
  cases:         {incidence: N * sum(rho * onset)}
  deaths:        {incidence: N * sum(eps * onset), delay: {mean: 20.2, stages: 3}}
  cases_by_age:  {cumulative: china_cases * N * rho * onset}
  deaths_by_age: {cumulative: china_deaths * N * eps * onset, delay: {mean: 20.2, stages: 3}}
derived:
  infections:      {total: N * sum(onset) / psi}
  eventual_deaths: {total: N * sum(eps * onset)}
