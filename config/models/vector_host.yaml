title: Vector–host SEIR–SEI with under-reporting
description: >
  A Ross–Macdonald model of one outbreak of a mosquito-borne virus such as dengue, Zika or chikungunya, in a closed
  human population that starts wholly susceptible. The mosquito population is constant and is followed as shares,
  so its size is part of beta_h. A fixed share of human infections is reported, when the latent period ends. R0 is
  per generation, host to mosquito or mosquito to host; its square is the number of people that one person infects.
  Set N to your population, and narrow the ranges to what is plausible for your virus and climate.
time_unit: day
parameters:
  beta_h:  {range: [0.01, 5], value: 0.6, description: Infecting bites on each person if all mosquitoes were infectious, unit: per day}
  beta_v:  {range: [0.01, 2], value: 0.4, description: Infecting bites by each mosquito if all people were infectious, unit: per day}
  rho:     {range: [0.0001, 1], value: 0.1, description: Share of human infections that is reported}
  I0:      {range: [0.1, 1000], value: 10, description: Infectious people at the start, unit: people}
  kappa_h: {range: [1/12, 1/2], value: 1/6, description: Rate at which people become infectious, unit: per day}
  gamma:   {range: [1/12, 1/2], value: 1/5, description: Human recovery rate, unit: per day}
  kappa_v: {range: [1/20, 1/3], value: 1/10, description: Rate at which mosquitoes become infectious, unit: per day}
  mu_v:    {range: [1/40, 1/4], value: 1/14, description: Mosquito birth and death rate, unit: per day}
  N:       {value: 100000, description: Human population, unit: people}
definitions:
  human_infections: beta_h * S_h * I_v
  vector_infections: beta_v * S_v * I_h / N
equations:
  S_h: -human_infections
  E_h: human_infections - kappa_h * E_h
  I_h: kappa_h * E_h - gamma * I_h
  R_h: gamma * I_h
  S_v: mu_v - vector_infections - mu_v * S_v
  E_v: vector_infections - (kappa_v + mu_v) * E_v
  I_v: kappa_v * E_v - mu_v * I_v
initial: {S_h: N - I0, I_h: I0, S_v: 1}
observables:
  cases:   {incidence: rho * kappa_h * E_h, description: Reported cases}
  total:   {cumulative: rho * kappa_h * E_h, description: Reported cases since the start}
  vectors: {prevalence: E_v + I_v, description: Share of mosquitoes that carry the virus}
infected: [E_h, I_h, E_v, I_v]
new_infections: {E_h: human_infections, E_v: vector_infections}
disease_free: {S_h: N}
