title: SIS vector–host, with mass action
description: >
  Equation 1 of Nathe, Phan and Sharma 2022. Hosts recover without immunity, and vectors stay infected for life.
  Values are those of the paper's profile likelihoods; the ranges are ours. Both populations start far above their
  equilibria, so the paper's reproduction number, taken at the initial susceptibles, is R_initial and not R0.
time_unit: day
parameters:
  beta_h: {range: [1e-6, 0.01], value: 0.0001, description: "Transmission rate, vector to host", unit: per vector and day}
  beta_v: {range: [1e-6, 0.1], value: 0.001, description: "Transmission rate, host to vector", unit: per host and day}
  gamma:  {range: [0, 50], value: 0.09, description: Host recovery rate, unit: per day}
  mu_h:   {value: 0.00004, description: Host death rate, unit: per day}
  mu_v:   {value: 0.09, description: Vector death rate, unit: per day}
  Pi_h:   {value: 0.004, description: Host births, unit: per day}
  Pi_v:   {value: 90, description: Vector births, unit: per day}
  tied:   {value: 0, description: 1 puts mu_h and mu_v in the place of Pi_h and Pi_v}
  S_h0:   {value: 1000, description: Susceptible hosts at the start}
  I_h0:   {value: 1, description: Infected hosts at the start}
  S_v0:   {value: 5000, description: Susceptible vectors at the start}
  I_v0:   {value: 1, description: Infected vectors at the start}
definitions:
  host_infections: beta_h * S_h * I_v
  vector_infections: beta_v * S_v * I_h
  host_births: tied * mu_h + (1 - tied) * Pi_h
  vector_births: tied * mu_v + (1 - tied) * Pi_v
equations:
  S_h: host_births - mu_h * S_h - host_infections + gamma * I_h
  I_h: host_infections - (mu_h + gamma) * I_h
  S_v: vector_births - mu_v * S_v - vector_infections
  I_v: vector_infections - mu_v * I_v
initial: {S_h: S_h0, I_h: I_h0, S_v: S_v0, I_v: I_v0}
observables:
  infected_hosts:   {prevalence: I_h, description: Infected hosts}
  infected_vectors: {prevalence: I_v, description: Infected vectors}
  host_cases:   {incidence: host_infections, description: New host infections}
  vector_cases: {incidence: vector_infections, description: New vector infections}
  host_total:   {cumulative: host_infections, description: Host infections so far}
  vector_total: {cumulative: vector_infections, description: Vector infections so far}
infected: [I_h, I_v]
new_infections: {I_h: host_infections, I_v: vector_infections}
derived:
  R_initial: sqrt(beta_h * beta_v * S_h0 * S_v0 / ((mu_h + gamma) * mu_v))
