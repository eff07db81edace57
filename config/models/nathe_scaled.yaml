title: SIS vector–host, scaled by the populations
description: >
  Equation 2 of Nathe, Phan and Sharma 2022. Hosts recover without immunity, and vectors stay infected for life.
  Values and ranges are those of the paper's Monte Carlo runs, with both populations 1. It omits the initial
  values; 1% infected reproduces its Table 7.
time_unit: day
parameters:
  beta_h: {range: [0, 100], value: 0.1, description: "Transmission rate, vector to host", unit: per day}
  beta_v: {range: [0, 100], value: 0.2, description: "Transmission rate, host to vector", unit: per day}
  gamma:  {range: [0, 100], value: 0.09996, description: Host recovery rate, unit: per day}
  mu_h:   {range: [0, 100], value: 0.00004, description: Host death rate, unit: per day}
  mu_v:   {range: [0, 100], value: 0.1, description: Vector death rate, unit: per day}
  Pi_h:   {range: [0, 100], value: 0.00004, description: Host births, unit: per day}
  Pi_v:   {range: [0, 100], value: 0.1, description: Vector births, unit: per day}
  tied:   {value: 0, description: 1 puts mu_h and mu_v in the place of Pi_h and Pi_v}
  S_h0:   {value: 0.99, description: Susceptible hosts at the start}
  I_h0:   {value: 0.01, description: Infected hosts at the start}
  S_v0:   {value: 0.99, description: Susceptible vectors at the start}
  I_v0:   {value: 0.01, description: Infected vectors at the start}
definitions:
  host_infections: beta_h * S_h * I_v / (S_v + I_v)
  vector_infections: beta_v * S_v * I_h / (S_h + I_h)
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
