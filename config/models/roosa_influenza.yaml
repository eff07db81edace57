title: SEIR with asymptomatic and diagnosed cases
description: >
  Model 2 of Roosa and Chowell 2019, for the 1918 influenza pandemic in Geneva. Asymptomatic people transmit less,
  diagnosed people as much as the other ill, and only diagnoses are reported. Values are the paper's Table 2. It
  states neither ranges nor initial values; those here are ours.
time_unit: day
parameters:
  beta:    {range: [0, 10], value: 0.8, description: Transmission rate, unit: per day}
  gamma_1: {range: [0, 10], value: 1/4.1, description: Recovery rate without a diagnosis, unit: per day}
  alpha:   {range: [0, 10], value: 0.555, description: Rate of diagnosis, unit: per day}
  rho:     {range: [0, 1], value: 0.6, description: Share of infections with symptoms}
  q:       {range: [0, 1], value: 0.4, description: Relative infectiousness without symptoms}
  kappa:   {value: 1/1.9, description: Rate of becoming infectious, unit: per day}
  gamma_2: {value: 1/2.3, description: Recovery rate after a diagnosis, unit: per day}
  I0:      {value: 4, description: Ill at the start, unit: people}
  N:       {value: 500000, description: Population, unit: people}
definitions:
  infections: beta * S * (I + J + q * A) / N
equations:
  S: -infections
  E: infections - kappa * E
  A: kappa * (1 - rho) * E - gamma_1 * A
  I: kappa * rho * E - (alpha + gamma_1) * I
  J: alpha * I - gamma_2 * J
  R: gamma_1 * (A + I) + gamma_2 * J
initial: {S: N - I0, I: I0}
observables:
  cases: {incidence: alpha * I, description: Diagnosed cases}
infected: [E, A, I, J]
new_infections: {E: infections}
disease_free: {S: N}
