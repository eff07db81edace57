title: SIR with under-reporting
description: >
  Kermack and McKendrick's model of one outbreak in a closed, well-mixed population that starts wholly
  susceptible. People are infectious as soon as they are infected, for an exponentially distributed time, and
  are then immune. A fixed share of infections is reported, without delay. Set N to your population, and narrow
  the ranges to what is plausible for your disease.
time_unit: day
parameters:
  beta:  {range: [0.02, 5], value: 0.5, description: Transmission rate, unit: per day}
  gamma: {range: [0.02, 2], value: 0.25, description: Recovery rate, unit: per day}
  rho:   {range: [0.0001, 1], value: 0.2, description: Share of infections that is reported}
  I0:    {range: [0.1, 1000], value: 10, description: Infectious at the start, unit: people}
  N:     {value: 100000, description: Population, unit: people}
flows:
  infections: {from: S, to: I, rate: beta * S * I / N}
  recoveries: {from: I, to: R, rate: gamma * I}
initial: {S: N - I0, I: I0}
observables:
  cases: {incidence: rho * infections, description: Reported cases}
  total: {cumulative: rho * infections, description: Reported cases since the start}
  ill:   {prevalence: rho * I, description: Reported cases who are still infectious}
infected: [I]
disease_free: {S: N}
derived: {infectious_period: 1 / gamma}
