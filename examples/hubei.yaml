title: SARS-CoV-2 in Hubei by age, 2020
description: >
  Daily onsets and deaths from 1 January to 11 February, and the ages of cases and deaths, as in Hauser et al. 2020.
  Each of their multinomial likelihoods is written as Poisson counts with a free total.
model: models/hubei.yaml
start: 0
parameters:
  phi1: {range: [0.01, 1000], prior: {kind: exponential, rate: 0.01}, description: Overdispersion of cases}
  phi2: {range: [0.01, 1000], prior: {kind: exponential, rate: 0.01}, description: Overdispersion of deaths}
data:
  cases:
    file: ../data/hubei_2020/daily.csv
    time: day
    value: cases
    noise: {kind: negative_binomial, dispersion: cases / phi1}
  deaths:
    file: ../data/hubei_2020/daily.csv
    time: day
    value: deaths
    noise: {kind: negative_binomial, dispersion: deaths / phi2}
  cases_by_age:
    {file: ../data/hubei_2020/by_age.csv, time: day, value: cases, counts: cumulative, by: {age: age}, noise: poisson}
  deaths_by_age:
    {file: ../data/hubei_2020/by_age.csv, time: day, value: deaths, counts: cumulative, by: {age: age}, noise: poisson}
analyses:
  fit: {priors: true}  # only its prior tells the share with symptoms
