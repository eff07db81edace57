title: Dengue-3 in Central Division, Fiji, 2013 to 2014
description: Weekly cases and two serosurveys, as in Kucharski et al. 2018.
model: ../../examples/models/fiji.yaml
start: 0
parameters:
  size: {range: [0.5, 200], description: Dispersion of both series of cases}
inputs:
  T:    {file: &weather ../../../shared/published/fiji_dengue_climate/inputs.csv, time: t, value: temp}
  rain: {file: *weather, time: t, value: rain}
  # A row's time is the end of its week, and its share holds throughout that week.
  q: {file: &cases ../../../shared/published/fiji_dengue_climate/cases.csv, time: t, value: q, between: step, lag: -7, beyond: hold}
data:
  lab: {file: *cases, time: t, value: lab, noise: {kind: negative_binomial, dispersion: size}}
  dli: {file: *cases, time: t, value: dli, window: [98, null], noise: {kind: negative_binomial, dispersion: size}}
  immune:
    file: ../../../shared/published/fiji_dengue_climate/serology.csv
    time: t
    value: positive
    trials: tested
    by: {age: age}
    where: {assay: MIA}
    noise: binomial
analyses:
  fit: {priors: true}
  predictions: {horizon: 0}
scenarios:
  mia: {}
  elisa: {data: {immune: {where: {assay: ELISA}}}}
  abrupt: {parameters: {a1: 200}}  # the campaign takes about a week
