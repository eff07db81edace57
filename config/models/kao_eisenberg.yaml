title: Dengue with an aquatic mosquito stage, rescaled
description: >
  Equation 2 of the preprint of Kao and Eisenberg 2018, Epidemics. Humans are fractions of the population, and
  mosquitoes are scaled by the carrying capacity and the maturation rate. Births and deaths of humans are
  neglected. Ranges are the axes of the paper's Figure 4; values are the authors' fit to Kaohsiung, 2010.
time_unit: day
parameters:
  beta_mh: {range: [0.1, 250], value: 14.1530277, description: "Scaled transmission rate, mosquito to human", unit: per day}
  kappa_h: {range: [500, 25000], value: 1546.73938, description: Reporting fraction times population at risk}
  xi:      {range: [0.01, 35], value: 2.02896263, description: Oviposition rate times maturation rate, unit: per day²}
  mu_a:    {range: [0.01, 70], value: 4.18336111, description: Rate of leaving the aquatic stage by death or maturation, unit: per day}
  beta_hm: {range: [0.001, 1], value: 0.0300024024, description: "Transmission rate, human to mosquito", unit: per day}
  mu_m:    {range: [0.01, 5], value: 0.316770764, description: Adult mosquito death rate, unit: per day}
  mu:      {value: 0, description: Human birth and death rate, unit: per day}
  alpha:   {value: 0.14, description: Rate at which exposed humans become infectious, unit: per day}
  gamma:   {value: 0.1, description: Rate at which exposed mosquitoes become infectious, unit: per day}
  eta:     {value: 0.2, description: Human recovery rate, unit: per day}
  kappa_a: {value: 93420, description: Scale of the counts of larvae and pupae}
  kappa_m: {value: 98.71, description: Scale of the counts of adult mosquitoes}
  larval_control: {value: 0, description: Share of larvae and pupae removed, unit: per day}
definitions:
  M: S_m + E_m + I_m
equations:
  S_h: mu * (1 - S_h) - beta_mh * S_h * I_m
  E_h: beta_mh * S_h * I_m - (alpha + mu) * E_h
  I_h: alpha * E_h - (eta + mu) * I_h
  R_h: eta * I_h - mu * R_h
  A: xi * M * (1 - A) - (mu_a + larval_control) * A
  S_m: A - beta_hm * S_m * I_h - mu_m * S_m
  E_m: beta_hm * S_m * I_h - (gamma + mu_m) * E_m
  I_m: gamma * E_m - mu_m * I_m
initial: {S_h: 1 - 18 / kappa_h, E_h: 12 / kappa_h, I_h: 6 / kappa_h, A: 1, S_m: 1 / mu_m}
observables:
  cases: {incidence: kappa_h * alpha * E_h, description: Confirmed cases}
  aquatic: {prevalence: kappa_a * A, description: Larvae and pupae counted}
  mosquitoes: {prevalence: kappa_m * M, description: Adult mosquitoes trapped}
  susceptible_mosquitoes: {prevalence: kappa_m * S_m, description: Uninfected adult mosquitoes trapped}
  infected_mosquitoes: {prevalence: kappa_m * (E_m + I_m), description: Infected adult mosquitoes trapped}
infected: [E_h, I_h, E_m, I_m]
new_infections:
  E_h: beta_mh * S_h * I_m
  E_m: beta_hm * S_m * I_h
disease_free: {S_h: 1}
