title: The mass-action model of Nathe, Phan and Sharma 2022, with 30 days of simulated host infections
model:
  time_unit: day
  parameters:
    beta_h: {range: [1e-6, 1e-2], value: 1e-4}
    beta_v: {range: [1e-5, 1e-1], value: 1e-3}
    gamma: {range: [1e-3, 10], value: 0.09996}
  equations:
    S_h: 0.004 - beta_h * S_h * I_v + gamma * I_h - 0.00004 * S_h
    I_h: beta_h * S_h * I_v - (gamma + 0.00004) * I_h
    S_v: 90 - beta_v * S_v * I_h - 0.09 * S_v
    I_v: beta_v * S_v * I_h - 0.09 * I_v
  initial: {S_h: 1000, I_h: 1, S_v: 5000, I_v: 1}
  observables:
    hosts: {incidence: beta_h * S_h * I_v}
data:
  hosts: {simulate: {from: 1, to: 30, step: 1, noise: poisson}, noise: poisson}
