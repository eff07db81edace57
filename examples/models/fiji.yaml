title: Dengue with temperature, rain and a clean-up campaign
description: >
  The model of Kucharski et al. 2018, eLife 7:e34848, with its priors on periods and biting. Mosquitoes are shares.
  Their traits follow the temperature T, their number also follows the rain, and a campaign lowers it around day tm.
strata:
  age: {values: [under20, 20plus], states: [S, E, I, R]}
parameters:
  iip:   {range: [1, 15], prior: {kind: gamma, shape: 59, rate: 10}, description: Incubation in people}
  ill:   {range: [1, 15], prior: {kind: gamma, shape: 50, rate: 10}, description: Infectious period}
  eip:   {range: [3, 20], prior: {kind: gamma, shape: 100, rate: 10}, description: Incubation in mosquitoes at 25 °C}
  life:  {range: [3, 20], prior: {kind: gamma, shape: 80, rate: 10}, description: Their lifespan at 25 °C}
  alpha: {range: [0.02, 2], prior: {kind: gamma, shape: 2.5, rate: 10}, description: Their daily bites at 25 °C}
  m:     {range: [0.1, 20], description: Scale of their number for each person}
  K:     {range: [0.01, 100], description: How soon rain saturates that number}
  a1:    {range: [1, 1000], description: Steepness of the campaign, unit: per year}
  a2:    {range: [0, 1], description: Share of transmission that it removes}
  tm:    {range: [131, 159], description: Its middle}
  r_lab: {range: [0.001, 1], description: Share of infections reported as tested}
  r_dli: {range: [0.001, 1], description: Share reported as dengue-like illness}
  I0:    {by: age, range: [0.01, 1000], description: "Exposed, and also infectious, people at the start"}
  Iv0:   {range: [1e-8, 0.01], description: The same as a share of mosquitoes}
  immune0: {by: age, range: [0, 0.95], description: Share immune at the start}
  N:     {by: age, value: [133020, 208980]}
inputs: {T: {unit: °C}, rain: {unit: mm a month}, q: {description: Share of suspected cases that was tested}}
definitions:
  bite:      alpha * 2.016267e-4 * T * (T - 13.76252) * sqrt(40.04363 - T) / 0.2197016
  to_human:  8.328726e-4 * T * (T - 17.22666) * sqrt(35.77916 - T)
  to_vector: 4.880121e-4 * T * (T - 12.67096) * sqrt(37.38162 - T)
  nu:        6.111624e-5 * T * (T - 10.29733) * sqrt(45.52661 - T) / 0.1017774 / eip
  delta:     29.00042 / (0.143324 * (T - 9.023289) * (37.66479 - T)) / life
  eggs:      8.154744e-3 * T * (T - 14.78163) * sqrt(34.44309 - T)
  survival:  5.985752e-3 * (T - 13.58271) * (38.288 - T)
  growth:    7.843086e-5 * T * (T - 11.56422) * sqrt(39.10765 - T)
  density:   m * eggs * survival * growth / 0.5752381 * K * rain / (222.4374 + K * rain)
  control:   1 - a2 * (1 + tanh(a1 * (t - tm) / 730)) / 2
flows:
  infection:   {from: S, to: E, rate: to_human * bite * density * control * Iv * S}
  onset:       {from: E, to: I, rate: E / iip}
  recovery:    {from: I, to: R, rate: I / ill}
  acquisition: {from: Sv, to: Ev, rate: to_vector * bite * sum(I) / sum(N) * Sv}
  incubation:  {from: Ev, to: Iv, rate: nu * Ev}
  early_death: {from: Ev, to: Sv, rate: delta * Ev}  # a susceptible one takes the place of each that dies
  late_death:  {from: Iv, to: Sv, rate: delta * Iv}
initial: {S: (1 - immune0) * N - 2 * I0, E: I0, I: I0, R: immune0 * N, Sv: 1 - 2 * Iv0, Ev: Iv0, Iv: Iv0}
observables:
  lab:    {incidence: q * r_lab * sum(onset)}
  dli:    {incidence: (1 - q) * r_dli * sum(onset)}
  immune: {prevalence: R / N}
derived:
  peak_R0: {peak: bite * sqrt(to_human * to_vector * density * ill * nu / (delta + nu) / delta)}
