title: Zika by mosquito and sexual transmission
description: >
  Model 4 of Roosa and Chowell 2019, for the Americas in 2016. Asymptomatic people do not transmit. Values are the
  paper's Table 4, which leaves gamma_h blank; it has no effect on the cases. That value, the ranges and the initial
  values are ours.
time_unit: day
parameters:
  beta:     {range: [0, 10], value: 0.05, description: Rate of sexual transmission, unit: per day}
  gamma_h1: {range: [0.001, 10], value: 1/5, description: Rate of leaving the acute phase, unit: per day}
  gamma_h2: {range: [0.001, 10], value: 1/20, description: Rate of leaving convalescence, unit: per day}
  gamma_h:  {range: [0.001, 10], value: 1/7, description: Recovery rate without symptoms, unit: per day}
  alpha:    {range: [0, 1], value: 0.6, description: Relative sexual infectiousness while exposed}
  tau:      {range: [0, 1], value: 0.3, description: Relative sexual infectiousness in convalescence}
  a:        {value: 0.5, description: Bites by each mosquito, unit: per day}
  b:        {value: 0.4, description: Chance that a bite infects a person}
  c:        {value: 0.5, description: Chance that a bite infects a mosquito}
  rho:      {value: 0.1, description: Relative infectiousness to mosquitoes while exposed}
  theta:    {value: 0.18, description: Share of infections with symptoms}
  kappa_h:  {value: 1/5, description: Rate at which people fall ill, unit: per day}
  kappa_v:  {value: 1/10, description: Rate at which mosquitoes become infectious, unit: per day}
  mu_v:     {value: 1/14, description: Mosquito birth and death rate, unit: per day}
  I0:       {value: 4, description: Acutely ill at the start, unit: people}
  N_h:      {value: 200000, description: Human population, unit: people}
  N_v:      {value: 1000000, description: Mosquito population}
definitions:
  human_infections: (a * b * I_v + beta * (alpha * E_h + I_h1 + tau * I_h2)) * S_h / N_h
  vector_infections: a * c * (rho * E_h + I_h1) * S_v / N_h
equations:
  S_h: -human_infections
  E_h: theta * human_infections - kappa_h * E_h
  I_h1: kappa_h * E_h - gamma_h1 * I_h1
  I_h2: gamma_h1 * I_h1 - gamma_h2 * I_h2
  A_h: (1 - theta) * human_infections - gamma_h * A_h
  R_h: gamma_h2 * I_h2 + gamma_h * A_h
  S_v: mu_v * N_v - vector_infections - mu_v * S_v
  E_v: vector_infections - (kappa_v + mu_v) * E_v
  I_v: kappa_v * E_v - mu_v * I_v
initial: {S_h: N_h - I0, I_h1: I0, S_v: N_v}
observables:
  cases: {incidence: kappa_h * E_h, description: New cases with symptoms}
infected: [E_h, I_h1, I_h2, A_h, E_v, I_v]
new_infections:
  E_h: theta * human_infections
  A_h: (1 - theta) * human_infections
  E_v: vector_infections
disease_free: {S_h: N_h}
