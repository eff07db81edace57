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
flows:
  human_infections:  {from: S_h, to: E_h, rate: beta_h * S_h * I_v}
  onsets:            {from: E_h, to: I_h, rate: kappa_h * E_h}
  recoveries:        {from: I_h, to: R_h, rate: gamma * I_h}
  emergence:         {to: S_v, rate: mu_v}
  vector_infections: {from: S_v, to: E_v, rate: beta_v * S_v * I_h / N}
  vector_onsets:     {from: E_v, to: I_v, rate: kappa_v * E_v}
  deaths_S:          {from: S_v, rate: mu_v * S_v}
  deaths_E:          {from: E_v, rate: mu_v * E_v}
  deaths_I:          {from: I_v, rate: mu_v * I_v}
initial: {S_h: N - I0, I_h: I0, S_v: 1}
observables:
  cases:   {incidence: rho * onsets, description: Reported cases}
  total:   {cumulative: rho * onsets, description: Reported cases since the start}
  vectors: {prevalence: E_v + I_v, description: Share of mosquitoes that carry the virus}
infected: [E_h, I_h, E_v, I_v]
disease_free: {S_h: N}
