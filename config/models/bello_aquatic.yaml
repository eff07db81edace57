title: Dengue with one aquatic stage and adult mosquitoes
description: >
  Model (2) of Lizarralde-Bejarano et al. 2020, PLoS ONE 15(3): e0229668. Larvae and pupae form one aquatic
  stage with logistic recruitment. Ranges are the paper's Tables 1 and 2; values are the authors' best fit.
time_unit: week
parameters:
  rho:     {range: [19, 240], value: 19, description: Eggs laid by each female that hatch, unit: per week}
  gamma_m: {range: [0.875, 1], value: 0.875, description: Rate at which the aquatic stage matures, unit: per week}
  mu_a:    {range: [0.017, 0.16], value: 0.16, description: Death rate in the aquatic stage, unit: per week}
  C:       {range: [6400, 95000], value: 6400, description: Carrying capacity of the breeding sites}
  f:       {range: [0.35, 0.45], value: 0.35, description: Fraction of mosquitoes that are female}
  beta_h:  {range: [0, 4], value: 2.443922302, description: "Transmission rate, mosquito to human", unit: per week}
  beta_m:  {range: [0, 4], value: 0.09732581964, description: "Transmission rate, human to mosquito", unit: per week}
  theta_h: {range: [0.7, 1.75], value: 0.8496014459, description: Rate at which exposed humans become infectious, unit: per week}
  theta_m: {range: [0.58, 0.88], value: 0.58, description: Rate at which exposed mosquitoes become infectious, unit: per week}
  gamma_h: {range: [0.5, 1.75], value: 1.75, description: Human recovery rate, unit: per week}
  mu_m:    {range: [0.16, 0.2], value: 0.1964611373, description: Adult mosquito death rate, unit: per week}
  A0:      {range: [5755, 17265], value: 17216.859, description: Larvae and pupae at the start}
  M_s0:    {range: [0, 1200000], value: 1200000, description: Susceptible mosquitoes at the start}
  M_e0:    {range: [0, 100], value: 31.83850698, description: Exposed mosquitoes at the start}
  M_i0:    {range: [0, 100], value: 0, description: Infectious mosquitoes at the start}
  H_s0:    {range: [244402, 321734], value: 304026.0864, description: Susceptible humans at the start}
  H_e0:    {range: [18, 72], value: 18, description: Exposed humans at the start}
  H_r0:    {range: [81405, 158809], value: 81407.48502, description: Recovered humans at the start}
  H_i0:    {value: 8, description: Infectious humans at the start}
  mu_h:    {value: 0.0004, description: Human birth and death rate, unit: per week}
definitions:
  M: M_s + M_e + M_i
  H: H_s + H_e + H_i + H_r
equations:
  A: rho * (1 - A / C) * M - (gamma_m + mu_a) * A
  M_s: f * gamma_m * A - beta_m * H_i / H * M_s - mu_m * M_s
  M_e: beta_m * H_i / H * M_s - (theta_m + mu_m) * M_e
  M_i: theta_m * M_e - mu_m * M_i
  H_s: mu_h * H - beta_h * M_i / M * H_s - mu_h * H_s
  H_e: beta_h * M_i / M * H_s - (theta_h + mu_h) * H_e
  H_i: theta_h * H_e - (gamma_h + mu_h) * H_i
  H_r: gamma_h * H_i - mu_h * H_r
initial: {A: A0, M_s: M_s0, M_e: M_e0, M_i: M_i0, H_s: H_s0, H_e: H_e0, H_i: H_i0, H_r: H_r0}
observables:
  total_cases: {cumulative: theta_h * H_e, initial: H_i0, description: Cumulative cases}
  cases: {incidence: theta_h * H_e, description: New cases}
  aquatic: {prevalence: A, description: Larvae and pupae}
  mosquitoes: {prevalence: M, description: Adult female mosquitoes}
  infectious_mosquitoes: {prevalence: M_i, description: Infectious mosquitoes}
infected: [M_e, M_i, H_e, H_i]
new_infections:
  M_e: beta_m * H_i / H * M_s
  H_e: beta_h * M_i / M * H_s
disease_free: {H_s: H_s0 + H_e0 + H_i0 + H_r0}
