title: Influenza in a boarding school, 1978
description: >
  The number of boys in bed on each of 14 days, in an English school of 763 (BMJ 1978), with the model, noise
  and priors of Grinsztajn et al. 2021.
model: sir_school
start: 0
parameters:
  N: 763
  phi_inv:
    range: [0.0001, 5]
    prior: {kind: exponential, rate: 5}
    description: Overdispersion of the counts
data:
  in_bed:
    file: ../../data/boarding_school_1978.csv
    time: day
    value: in_bed
    noise: {kind: negative_binomial, dispersion: 1 / phi_inv}
interventions:
  distancing:
    description: Contacts are halved after the third day.
    set: {beta: beta / 2}
    from: 3
scenarios:
  published:
    title: As published
    description: One boy starts the outbreak, all the others are susceptible, and every infectious boy is in bed.
  first_days:
    title: The first five days
    description: Before the peak, the counts give the rate of growth, but neither the length of the illness nor R0.
    data:
      in_bed: {window: [1, 5]}
  fewer_assumptions:
    title: With fewer assumptions
    description: >
      Some boys may be immune, some may stay on their feet, and several may have come back infected. Then no
      such counts could give R0, yet it has a narrow posterior. The three added priors are illustrations.
    parameters:
      susceptible: {range: [0.3, 1], prior: {kind: beta, interval: [0.6, 0.98]}}
      rho:         {range: [0.3, 1], prior: {kind: beta, interval: [0.6, 0.98]}}
      I0:          {range: [0.05, 30], prior: {kind: lognormal, median: 1, sd: 1}}
