title: SIR in a closed school
description: >
  The model and priors of Grinsztajn, Semenova, Margossian and Riou 2021, Statistics in Medicine
  (doi 10.1002/sim.9164). At the values given here, one boy brings influenza into a school in which all the
  others are susceptible, and the infectious boys are those in bed. R0 is that of a wholly susceptible school.
time_unit: day
parameters:
  beta:
    range: [0.01, 10]
    prior: {kind: normal, mean: 2, sd: 1}
    description: Transmission rate
    unit: per day
  gamma:
    range: [0.01, 5]
    prior: {kind: normal, mean: 0.4, sd: 0.5}
    description: Recovery rate
    unit: per day
  susceptible: {value: 1, description: Share of the other boys that is susceptible at the start}
  rho: {value: 1, description: Share of infectious boys that is in bed}
  I0: {value: 1, description: Infectious at the start, unit: boys}
  N: {value: 763, description: Boys in the school}
flows:
  infection: {from: S, to: I, rate: beta * S * I / N}
  recovery:  {from: I, to: R, rate: gamma * I}
initial: {S: susceptible * (N - I0), I: I0, R: (1 - susceptible) * (N - I0)}
observables:
  in_bed: {prevalence: rho * I, description: Boys in bed}
infected: [I]
disease_free: {S: N}
derived:
  growth_rate: {value: susceptible * beta - gamma, description: Rate of growth at the start}
  recovery_time: {value: 1 / gamma, description: Mean days in bed}
