title: Ebola in the community, in hospital and at funerals
description: >
  Model 3 of Roosa and Chowell 2019, after Legrand et al., for the 1995 outbreak in the Democratic Republic of the
  Congo. Values are the paper's Table 3. As in its parameter sets, the rates of leaving hospital are constants of their
  own. It states neither ranges nor initial values; those here are ours.
time_unit: day
parameters:
  beta_I:   {range: [0, 10], value: 0.084, description: Transmission rate in the community, unit: per day}
  beta_H:   {range: [0, 10], value: 0.1134, description: Transmission rate in hospital, unit: per day}
  beta_F:   {range: [0, 10], value: 1.093, description: Transmission rate at funerals, unit: per day}
  gamma_h:  {range: [0.001, 10], value: 1/5, description: Rate from onset to hospital, unit: per day}
  gamma_d:  {range: [0.001, 10], value: 1/9.6, description: Rate from onset to death, unit: per day}
  gamma_i:  {range: [0.001, 10], value: 1/10, description: Rate from onset to recovery, unit: per day}
  gamma_f:  {range: [0.001, 10], value: 1/2, description: Rate from death to burial, unit: per day}
  gamma_ih: {value: 1/5, description: Rate from hospital to recovery, unit: per day}
  gamma_dh: {value: 1/4.6, description: Rate from hospital to death, unit: per day}
  alpha:    {value: 1/7, description: Rate of becoming infectious, unit: per day}
  theta:    {value: 0.8, description: Weight of admission to hospital}
  delta:    {value: 0.81, description: Case fatality ratio}
  I0:       {value: 4, description: Infectious at the start, unit: people}
  N:        {value: 200000, description: Population, unit: people}
definitions:
  infections: S * (beta_I * I + beta_H * H + beta_F * F) / N
  delta_1: delta * gamma_i / (delta * gamma_i + (1 - delta) * gamma_d)
  delta_2: delta * gamma_ih / (delta * gamma_ih + (1 - delta) * gamma_dh)
  admissions: theta * gamma_h * I
  deaths_at_home: delta_1 * (1 - theta) * gamma_d * I
  recoveries_at_home: (1 - delta_1) * (1 - theta) * gamma_i * I
  deaths_in_hospital: delta_2 * gamma_dh * H
  discharges: (1 - delta_2) * gamma_ih * H
equations:
  S: -infections
  E: infections - alpha * E
  I: alpha * E - admissions - deaths_at_home - recoveries_at_home
  H: admissions - deaths_in_hospital - discharges
  F: deaths_at_home + deaths_in_hospital - gamma_f * F
  R: recoveries_at_home + discharges + gamma_f * F
initial: {S: N - I0, I: I0}
observables:
  cases: {incidence: alpha * E, description: New cases}
infected: [E, I, H, F]
new_infections: {E: infections}
disease_free: {S: N}
