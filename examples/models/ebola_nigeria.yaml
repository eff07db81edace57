title: Ebola with control from the third day
description: >
  The model of Althaus, Low, Musa, Shuaib and Gsteiger 2015, Epidemics 11:80-84. One infectious traveller arrives
  at time 0. Control begins three days later, and transmission then decays exponentially.
parameters:
  beta0: {range: [0.1, 10], description: Transmission rate before control, unit: per day}
  k:     {range: [0.01, 2], description: Rate at which control lowers transmission, unit: per day}
  f:     {range: [0, 1], description: Case fatality}
  sigma: {value: 1/9.312799, description: Rate of onset, unit: per day}
  gamma: {value: 1/7.411374, description: Rate of recovery or death, unit: per day}
  N: 1e6
definitions:
  beta: beta0 * exp(-k * max(t - 3, 0))
flows:
  infection: {from: S, to: E, rate: beta * S * I / N}
  onset:     {from: E, to: I, rate: sigma * E}
  removal:   {from: I, rate: gamma * I}
initial: {S: N - 1, I: 1}
observables:
  cases:  {incidence: onset}
  deaths: {incidence: f * removal}
infected: [E, I]
disease_free: {S: N}
derived:
  days_to_control: {value: 3 + log(beta0 / gamma) / k, description: Time at which Rt falls below 1}
