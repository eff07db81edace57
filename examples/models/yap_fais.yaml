title: Dengue or Zika on an island
description: >
  The model and priors of Funk, Kucharski, Camacho, Eggo, Yakob, Murray and Edmunds 2016 (doi 10.1371/journal.pntd.0005173).
  Mosquitoes are shares, and bite once a day. One person falls ill at the time `first`. R is from person to person.
time_unit: week
parameters:
  inc_h: {range: [0.3, 1], prior: {kind: normal, mean: 4.4/7, sd: 0.25/7}, description: Incubation in people}
  inc_m: {range: [0.05, 2], prior: {kind: normal, mean: 6.5/7, sd: 1.15/7}, description: Incubation in mosquitoes}
  ill:   {range: [0.02, 2], prior: {kind: normal, mean: 4.5/7, sd: 1.75/7}, description: Infectious period}
  bh:    {range: [0, 1], description: Probability that a bite infects a person}
  bm:    {range: [0, 1], description: Probability that a bite infects a mosquito}
  rep:   {range: [0, 1], description: Share of infections that is reported}
  q:     {range: [0, 1], description: Share of people that is susceptible}
  log_m: {range: [-1, 2], description: Mosquitoes for each person (log10)}
  first: {range: [0, 9], description: Time of the first case}
  life:  {value: 2, description: Lifespan of a mosquito}
  N: 7370
flows:
  infection:   {from: S, to: E, rate: 7 * bh * 10^log_m * Im * S}
  onset:       {from: E, to: I, rate: E / inc_h}
  recovery:    {from: I, rate: I / ill}
  acquisition: {from: Sm, to: Em, rate: 7 * bm * I / N * Sm}
  incubation:  {from: Em, to: Im, rate: Em / inc_m}
  early_death: {from: Em, to: Sm, rate: Em / life}  # a susceptible one takes the place of each that dies
  late_death:  {from: Im, to: Sm, rate: Im / life}
events:
  introduction: {at: first, set: {S: S - 1, I: I + 1}}
initial: {S: q * N, Sm: 1}
observables:
  cases: {incidence: rep * onset}
derived:
  R: 49 * bh * bm * 10^log_m * ill * life^2 / (life + inc_m)
