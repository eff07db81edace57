title: Dengue with eggs, larvae, pupae and adult mosquitoes
description: >
  Model (1) of Lizarralde-Bejarano et al. 2020, PLoS ONE 15(3): e0229668. Mosquitoes pass through every stage,
  and egg laying is logistic. Ranges are the paper's Tables 1 and 2; values are the authors' best fit.
time_unit: week
parameters:
  delta:   {range: [20, 240], value: 20, description: Eggs laid by each female, unit: per week}
  gamma_e: {range: [1.4, 3.5], value: 1.4, description: Rate at which eggs hatch, unit: per week}
  mu_e:    {range: [0, 0.11], value: 0.11, description: Egg death rate, unit: per week}
  gamma_l: {value: 1.4, description: Rate at which larvae pupate, unit: per week}
  mu_l:    {range: [0.028, 0.18], value: 0.18, description: Larval death rate, unit: per week}
  gamma_p: {range: [2.33, 3.5], value: 2.33, description: Rate at which pupae become adults, unit: per week}
  mu_p:    {range: [0.054, 0.58], value: 0.58, description: Pupal death rate, unit: per week}
  C:       {range: [6400, 95000], value: 6400, description: Carrying capacity of the breeding sites}
  f:       {range: [0.35, 0.45], value: 0.35, description: Fraction of mosquitoes that are female}
  beta_h:  {range: [0, 4], value: 2.377663989, description: "Transmission rate, mosquito to human", unit: per week}
  beta_m:  {range: [0, 4], value: 0.1038103852, description: "Transmission rate, human to mosquito", unit: per week}
  theta_h: {range: [0.7, 1.75], value: 0.9688607588, description: Rate at which exposed humans become infectious, unit: per week}
  theta_m: {range: [0.58, 0.88], value: 0.58, description: Rate at which exposed mosquitoes become infectious, unit: per week}
  gamma_h: {range: [0.5, 1.75], value: 1.75, description: Human recovery rate, unit: per week}
  mu_m:    {range: [0.16, 0.2], value: 0.1961891049, description: Adult mosquito death rate, unit: per week}
  E0:      {range: [0, 95000], value: 95000, description: Eggs at the start}
  L0:      {range: [0, 95000], value: 95000, description: Larvae at the start}
  P0:      {range: [0, 95000], value: 95000, description: Pupae at the start}
  M_s0:    {range: [0, 1200000], value: 1200000, description: Susceptible mosquitoes at the start}
  M_e0:    {range: [0, 100], value: 32.93837732, description: Exposed mosquitoes at the start}
  M_i0:    {range: [0, 100], value: 0, description: Infectious mosquitoes at the start}
  H_s0:    {range: [244402, 321734], value: 301842.1315, description: Susceptible humans at the start}
  H_e0:    {range: [18, 72], value: 18, description: Exposed humans at the start}
  H_r0:    {range: [81405, 158809], value: 81405, description: Recovered humans at the start}
  H_i0:    {value: 8, description: Infectious humans at the start}
  mu_h:    {value: 0.0004, description: Human birth and death rate, unit: per week}
definitions:
  M: M_s + M_e + M_i
  H: H_s + H_e + H_i + H_r
equations:
  E: delta * (1 - E / C) * M - (gamma_e + mu_e) * E
  L: gamma_e * E - (gamma_l + mu_l) * L
  P: gamma_l * L - (gamma_p + mu_p) * P
  M_s: f * gamma_p * P - beta_m * H_i / H * M_s - mu_m * M_s
  M_e: beta_m * H_i / H * M_s - (theta_m + mu_m) * M_e
  M_i: theta_m * M_e - mu_m * M_i
  H_s: mu_h * H - beta_h * M_i / M * H_s - mu_h * H_s
  H_e: beta_h * M_i / M * H_s - (theta_h + mu_h) * H_e
  H_i: theta_h * H_e - (gamma_h + mu_h) * H_i
  H_r: gamma_h * H_i - mu_h * H_r
initial: {E: E0, L: L0, P: P0, M_s: M_s0, M_e: M_e0, M_i: M_i0, H_s: H_s0, H_e: H_e0, H_i: H_i0, H_r: H_r0}
observables:
  total_cases: {cumulative: theta_h * H_e, initial: H_i0, description: Cumulative cases}
  cases: {incidence: theta_h * H_e, description: New cases}
  eggs: {prevalence: E, description: Eggs}
  pupae: {prevalence: P, description: Pupae}
  mosquitoes: {prevalence: M, description: Adult female mosquitoes}
  infectious_mosquitoes: {prevalence: M_i, description: Infectious mosquitoes}
infected: [M_e, M_i, H_e, H_i]
new_infections:
  M_e: beta_m * H_i / H * M_s
  H_e: beta_h * M_i / M * H_s
disease_free: {H_s: H_s0 + H_e0 + H_i0 + H_r0}
