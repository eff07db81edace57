title: Ebola with transmission that decays from the first case
description: >
  The model of Althaus 2014, PLOS Currents Outbreaks (arXiv:1408.3505). Time 0 is the first report, and the first
  case became infectious tau days before it, so a study must give tau as its head_start.
parameters:
  beta0: {range: [0.1, 1], description: Transmission rate at the first case, unit: per day}
  k:     {range: [0, 0.05], description: Rate at which control lowers transmission, unit: per day}
  f:     {range: [0, 1], description: Case fatality}
  tau:   {range: [1, 150], description: Time from the first case to the first report, unit: days}
  sigma: {value: 1/5.3, description: Rate of onset, unit: per day}
  gamma: {value: 1/5.61, description: Rate of recovery or death, unit: per day}
  N: 1e6
definitions:
  beta: beta0 * exp(-k * (t + tau))
flows:
  infection: {from: S, to: E, rate: beta * S * I / (S + E + I + R)}
  onset:     {from: E, to: I, rate: sigma * E}
  recovery:  {from: I, to: R, rate: (1 - f) * gamma * I}
  death:     {from: I, rate: f * gamma * I}
initial: {S: N - 1, I: 1}
observables:
  cases:  {cumulative: onset, initial: 1}
  deaths: {cumulative: death}
infected: [E, I]
disease_free: {S: N}
