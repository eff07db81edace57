title: Dengue with adult mosquitoes only
description: >
  Model (3) of Lizarralde-Bejarano et al. 2020, PLoS ONE 15(3): e0229668. Adult female mosquitoes are recruited
  at a constant rate. Ranges are the paper's Tables 1 and 2; values are the authors' best fit.
time_unit: week
parameters:
  Lambda:  {range: [1881, 42694], value: 1881, description: Mosquito recruitment rate, unit: per week}
  beta_h:  {range: [0, 4], value: 1.716745863, description: "Transmission rate, mosquito to human", unit: per week}
  beta_m:  {range: [0, 4], value: 0.1341094716, description: "Transmission rate, human to mosquito", unit: per week}
  theta_h: {range: [0.7, 1.75], value: 0.7898208768, description: Rate at which exposed humans become infectious, unit: per week}
  theta_m: {range: [0.58, 0.88], value: 0.58, description: Rate at which exposed mosquitoes become infectious, unit: per week}
  gamma_h: {range: [0.5, 1.75], value: 1.75, description: Human recovery rate, unit: per week}
  mu_m:    {range: [0.16, 0.2], value: 0.1955675454, description: Adult mosquito death rate, unit: per week}
  M_s0:    {range: [0, 1200000], value: 1200000, description: Susceptible mosquitoes at the start}
  M_e0:    {range: [0, 100], value: 44.60039097, description: Exposed mosquitoes at the start}
  M_i0:    {range: [0, 100], value: 0, description: Infectious mosquitoes at the start}
  H_s0:    {range: [244402, 321734], value: 318001.3561, description: Susceptible humans at the start}
  H_e0:    {range: [18, 72], value: 18, description: Exposed humans at the start}
  H_r0:    {range: [81405, 158809], value: 81439.40957, description: Recovered humans at the start}
  H_i0:    {value: 8, description: Infectious humans at the start}
  mu_h:    {value: 0.0004, description: Human birth and death rate, unit: per week}
definitions:
  M: M_s + M_e + M_i
  H: H_s + H_e + H_i + H_r
equations:
  M_s: Lambda - beta_m * H_i / H * M_s - mu_m * M_s
  M_e: beta_m * H_i / H * M_s - (theta_m + mu_m) * M_e
  M_i: theta_m * M_e - mu_m * M_i
  H_s: mu_h * H - beta_h * M_i / M * H_s - mu_h * H_s
  H_e: beta_h * M_i / M * H_s - (theta_h + mu_h) * H_e
  H_i: theta_h * H_e - (gamma_h + mu_h) * H_i
  H_r: gamma_h * H_i - mu_h * H_r
initial: {M_s: M_s0, M_e: M_e0, M_i: M_i0, H_s: H_s0, H_e: H_e0, H_i: H_i0, H_r: H_r0}
observables:
  total_cases: {cumulative: theta_h * H_e, initial: H_i0, description: Cumulative cases}
  cases: {incidence: theta_h * H_e, description: New cases}
  mosquitoes: {prevalence: M, description: Adult female mosquitoes}
  infectious_mosquitoes: {prevalence: M_i, description: Infectious mosquitoes}
infected: [M_e, M_i, H_e, H_i]
new_infections:
  M_e: beta_m * H_i / H * M_s
  H_e: beta_h * M_i / M * H_s
disease_free: {H_s: H_s0 + H_e0 + H_i0 + H_r0}
