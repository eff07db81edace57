title: SEIR with under-reporting
description: >
  One outbreak in a closed, well-mixed population that starts wholly susceptible. Latent and infectious periods
  are exponentially distributed, and recovery gives immunity. A fixed share of infections is reported, when the
  latent period ends. The outbreak starts with infectious people only. Set N to your population, and narrow the
  ranges to what is plausible for your disease.
time_unit: day
parameters:
  beta:  {range: [0.05, 5], value: 0.56, description: Transmission rate, unit: per day}
  kappa: {range: [0.05, 2], value: 1/1.9, description: Rate of becoming infectious, unit: per day}
  gamma: {range: [0.05, 2], value: 1/4.1, description: Recovery rate, unit: per day}
  rho:   {range: [0.0001, 1], value: 0.2, description: Share of infections that is reported}
  I0:    {range: [0.1, 1000], value: 10, description: Infectious at the start, unit: people}
  N:     {value: 100000, description: Population, unit: people}
flows:
  infections: {from: S, to: E, rate: beta * S * I / N}
  onsets:     {from: E, to: I, rate: kappa * E}
  recoveries: {from: I, to: R, rate: gamma * I}
initial: {S: N - I0, I: I0}
observables:
  cases: {incidence: rho * onsets, description: Reported cases}
  total: {cumulative: rho * onsets, description: Reported cases since the start}
  ill:   {prevalence: rho * I, description: Reported cases who are still infectious}
infected: [E, I]
disease_free: {S: N}
derived: {latent_period: 1 / kappa, infectious_period: 1 / gamma}
