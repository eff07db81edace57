title: SEIR by age, with a contact matrix
description: >
  One outbreak in a closed population of three age groups (0 to 17, 18 to 69, and 70 and over) that starts wholly
  susceptible, with a few infectious adults. Each contact with an infectious person infects with probability beta.
  Each group reports its own share of infections, when the latent period ends. The contacts are those of the POLYMOD
  survey (Mossong et al. 2008, PLoS Med 5:e74), pooled into these groups from the nine in the vignette "Contact Matrix
  Examples" of the R package multigroup.vaccine; N has the proportions of that example. Give your own N and contacts.
  For other age groups, copy this file.
time_unit: day
strata:
  age: [child, adult, senior]
parameters:
  beta:  {range: [0.002, 0.5], value: 0.04, description: Probability that a contact infects}
  kappa: {range: [0.05, 2], value: 1/1.9, description: Rate of becoming infectious, unit: per day}
  gamma: {range: [0.05, 2], value: 1/4.1, description: Recovery rate, unit: per day}
  rho:   {by: age, range: [0.0001, 1], value: [0.1, 0.2, 0.5], description: Share of infections that is reported}
  I0:    {range: [0.1, 1000], value: 10, description: Infectious adults at the start, unit: people}
  N:     {by: age, value: [18000, 51000, 10000], description: Population, unit: people}
  contacts:
    by: [age, age]
    value:
      - [9.73, 5.94, 0.36]
      - [2.09, 9.84, 0.74]
      - [0.65, 3.78, 1.57]
    description: Contacts that a person of the row's age has with people of the column's
    unit: per day
definitions:
  force: beta * (contacts @ (I / N))
flows:
  infection: {from: S, to: E, rate: force * S}
  onset:     {from: E, to: I, rate: kappa * E}
  recovery:  {from: I, to: R, rate: gamma * I}
initial: {S: N, "S[adult]": N - I0, "I[adult]": I0}
observables:
  cases:     {incidence: rho * onset, description: Reported cases}
  all_cases: {incidence: sum(rho * onset), description: Reported cases of all ages}
  immune:    {prevalence: R / N, description: Share who have recovered}
infected: [E, I]
disease_free: {S: N}
derived:
  attack_rate: {final: 1 - sum(S) / sum(N)}
