title: Dengue and Zika on Yap and Fais
description: Three outbreaks that share parameters by disease and by island, as in Funk et al. 2016.
model: ../../examples/models/yap_fais.yaml
start: 0
parameters:
  inc_h: {by: disease}
  inc_m: {by: disease}
  ill:   {by: disease}
  bh:    {by: disease}
  bm:    {by: disease}
  rep:   {by: disease}
  log_m: {by: setting}
  first: {by: site}
sites:
  yap_dengue:  {labels: {setting: yap, disease: dengue}}
  yap_zika:    {labels: {setting: yap, disease: zika}, parameters: {q: 1}}
  fais_dengue: {labels: {setting: fais, disease: dengue}, parameters: {q: 1, N: 294}}
data:
  cases:
    file: ../../../shared/published/yap_fais/cases_weekly.csv
    time: week
    value: cases
    by: {setting: setting, disease: disease}
    noise: {kind: normal, sd: "sqrt(max(cases, 1))"}
analyses:
  fit: {priors: true}
