title: Dengue and Zika on Yap and Fais (Funk et al. 2016)
description: >
  Mosquitoes live for two weeks, where they combine one and two. The first case comes at any time, not at the end
  of a week, and the normal noise is not cut at 0.
model:
  time_unit: week
  parameters:
    inc_h: {range: [0.3, 1], prior: {kind: normal, mean: 4.4 / 7, sd: 0.25 / 7}}
    inc_m: {range: [0.05, 2], prior: {kind: normal, mean: 6.5 / 7, sd: 1.15 / 7}}
    ill:   {range: [0.02, 2], prior: {kind: normal, mean: 4.5 / 7, sd: 1.75 / 7}}
    bh:    {range: [0, 1]}
    bm:    {range: [0, 1]}
    rep:   {range: [0, 1]}
    q:     {range: [0, 1]}
    m:     {range: [0.1, 100], prior: log_uniform}
    first: {range: [0, 9]}
    N: 7370
  flows:
    infection:   {from: S, to: E, rate: 7 * bh * m * Im * S}
    onset:       {from: E, to: I, rate: E / inc_h}
    recovery:    {from: I, rate: I / ill}
    emergence:   {to: Sm, rate: (1 - Sm) / 2}
    acquisition: {from: Sm, to: Em, rate: 7 * bm * I / N * Sm}
    incubation:  {from: Em, to: Im, rate: Em / inc_m}
    early_death: {from: Em, rate: Em / 2}
    late_death:  {from: Im, rate: Im / 2}
  events:
    introduction: {at: first, set: {S: S - 1, I: I + 1}}
  initial: {S: q * N, Sm: 1}
  observables:
    cases: {incidence: rep * onset}
  derived: {R: 49 * bh * bm * m * ill * 4 / (2 + inc_m)}
parameters:
  inc_h: {by: disease}
  inc_m: {by: disease}
  ill:   {by: disease}
  bh:    {by: disease}
  bm:    {by: disease}
  rep:   {by: disease}
  m:     {by: setting}
  first: {by: site}
sites:
  yap_dengue:  {labels: {setting: yap, disease: dengue}}
  yap_zika:    {labels: {setting: yap, disease: zika}, parameters: {q: 1}}
  fais_dengue: {labels: {setting: fais, disease: dengue}, parameters: {q: 1, N: 294}}
start: 0
data:
  cases:
    file: cases_weekly.csv
    time: week
    value: cases
    by: {setting: setting, disease: disease}
    noise: {kind: normal, sd: "sqrt(max(cases, 1))"}
