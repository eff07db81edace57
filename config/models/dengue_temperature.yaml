title: Dengue driven by temperature
description: >
  One outbreak of one serotype in a closed human population that starts wholly susceptible, carried by Aedes aegypti.
  The measured temperature sets the biting rate, both chances of transmission, the extrinsic incubation and the
  mosquitoes' lifespan. These curves are those of Mordecai et al. (2017, PLoS Negl Trop Dis 11:e0005568), with the
  coefficients and the human periods that the SEI-SEIR model at github.com/jms5151/SEI-SEIR_Arboviruses uses. They are
  0 outside the temperatures that the laboratory data allow, and a lifespan is at least a day. Unlike that model,
  this one keeps the number of mosquitoes constant and follows them as shares. R0 is per generation, host to mosquito or
  mosquito to host, at the temperature of the start. Set N to your population.
time_unit: day
parameters:
  m:     {range: [0.05, 20], value: 2, description: Female mosquitoes for each person}
  rho:   {range: [0.0001, 1], value: 0.1, description: Share of human infections that is reported}
  I0:    {range: [0.1, 1000], value: 10, description: Infectious people at the start, unit: people}
  kappa: {value: 1/5.9, description: Rate at which people become infectious, unit: per day}
  gamma: {value: 1/5, description: Human recovery rate, unit: per day}
  N:     {value: 100000, description: Human population, unit: people}
inputs:
  T: {description: Mean air temperature, unit: °C}
definitions:
  biting:     2.02e-4 * T * max(T - 13.35, 0) * sqrt(max(40.08 - T, 0))
  to_human:   8.49e-4 * T * max(T - 17.05, 0) * sqrt(max(35.83 - T, 0))
  to_vector:  4.91e-4 * T * max(T - 12.22, 0) * sqrt(max(37.46 - T, 0))
  incubation: 6.56e-5 * T * max(T - 10.68, 0) * sqrt(max(45.90 - T, 0))
  lifespan:   max(0.148 * (T - 9.16) * (37.73 - T), 1)
flows:
  infection:        {from: S_h, to: E_h, rate: m * biting * to_human * I_v * S_h}
  onset:            {from: E_h, to: I_h, rate: kappa * E_h}
  recovery:         {from: I_h, to: R_h, rate: gamma * I_h}
  emergence:        {to: S_v, rate: 1 / lifespan}
  vector_infection: {from: S_v, to: E_v, rate: biting * to_vector * S_v * I_h / N}
  vector_onset:     {from: E_v, to: I_v, rate: incubation * E_v}
  deaths_S:         {from: S_v, rate: S_v / lifespan}
  deaths_E:         {from: E_v, rate: E_v / lifespan}
  deaths_I:         {from: I_v, rate: I_v / lifespan}
initial: {S_h: N - I0, I_h: I0, S_v: 1}
observables:
  cases:   {incidence: rho * onset, description: Reported cases}
  immune:  {prevalence: R_h / N, description: Share of people who have recovered}
  vectors: {prevalence: E_v + I_v, description: Share of mosquitoes that carry the virus}
infected: [E_h, I_h, E_v, I_v]
disease_free: {S_h: N, S_v: 1}
derived:
  attack_rate: {final: 1 - S_h / N}
