title: Ebola in Guinea, Sierra Leone and Liberia, 2014
description: >
  Running totals to 20 August, downloaded from the repository of Althaus 2014. As in the paper, the countries share
  no estimated parameter, and the totals are fitted as if they were independent, which makes the intervals too narrow.
model: models/ebola_west_africa.yaml
parameters:
  beta0: {by: site}
  k:     {by: site}
  f:     {by: site}
  tau:   {by: site}
head_start: tau
sites:
  guinea:
    parameters: {tau: 110}  # the first case is known: 2 December 2013
    data: {cases: {value: Guinea_Cases}, deaths: {value: Guinea_Death}}
  sierra_leone:
    data: {cases: {value: SierraLeone_Cases}, deaths: {value: SierraLeone_Death}}
  liberia:
    parameters: {k: 0}
    data: {cases: {value: Liberia_Cases}, deaths: {value: Liberia_Death}}
data:
  cases: &totals
    file:
      url: https://raw.githubusercontent.com/calthaus/Ebola/37b5c179f179466bda21e58ced88eab650524bef/West%20Africa%20(PLOS%20Curr%202014)/Ebola_outbreak_West_Africa_data.csv
      sha256: 75a41cdf388b26e2f5540b2e2d83a460201b2b2041ad643af2fe0188d4a4923b
    time: Date
    counts: cumulative
    falls: keep
    noise: poisson
  deaths: *totals
