title: Dengue with two serotypes
description: >
  Two serotypes, temporary cross-immunity and a second infection, after Aguiar, Kooi and Stollenwerk (2008, Math Model
  Nat Phenom 3(4):48-70). A first infection (I) is followed by immunity to both serotypes (C), and then by
  susceptibility to the other one (S2). A second infection (I2) transmits phi times as much as a first, and leaves
  immunity to both (R). I and I2 are labelled by the serotype that infects, and C and S2 by the one that was had.
  Mosquitoes are not followed: they are part of beta. This version gives each serotype its own beta, and reports
  first and second infections at different rates. The population starts wholly susceptible, and the values are
  illustrative. Set N to your population.
time_unit: day
strata:
  serotype: {values: [A, B], states: [I, C, S2, I2]}
parameters:
  beta:  {by: serotype, range: [0.05, 2], value: [0.35, 0.28], description: Transmission rate, unit: per day}
  phi:   {range: [0.1, 5], value: 0.9, description: Infectiousness of a second infection relative to a first}
  rho:   {range: [0.0001, 1], value: 0.05, description: Share of first infections that is reported}
  rho2:  {range: [0.0001, 1], value: 0.3, description: Share of second infections that is reported}
  I0:    {range: [0.1, 1000], value: 10, description: Infectious with each serotype at the start, unit: people}
  alpha: {value: 1/180, description: Rate at which cross-immunity is lost, unit: per day}
  gamma: {value: 1/7, description: Recovery rate, unit: per day}
  mu:    {value: 1/(65 * 365.25), description: Birth and death rate, unit: per day}
  N:     {value: 100000, description: Population, unit: people}
definitions:
  force: beta * (I + phi * I2) / N
flows:
  first:           {from: S, to: I, rate: force * S}
  recovery:        {from: I, to: C, rate: gamma * I}
  waning:          {from: C, to: S2, rate: alpha * C}
  second_A:        {from: "S2[B]", to: "I2[A]", rate: "force[A] * S2[B]"}
  second_B:        {from: "S2[A]", to: "I2[B]", rate: "force[B] * S2[A]"}
  second_recovery: {from: I2, to: R, rate: gamma * I2}
equations: {S: mu * (N - S), I: -mu * I, C: -mu * C, S2: -mu * S2, I2: -mu * I2, R: -mu * R}
initial: {S: N - 2 * I0, I: I0}
observables:
  cases: {incidence: rho * sum(first) + rho2 * (second_A + second_B), description: Reported cases}
  typed: {incidence: rho * first + rho2 * force * (sum(S2) - S2), description: Reported cases by serotype}
  seropositive: {prevalence: 1 - S / N, description: Share who have had either serotype}
infected: [I, I2]
disease_free: {S: N}
