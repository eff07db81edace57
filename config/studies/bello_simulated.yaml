extends: bello.yaml
title: Dengue in Bello, simulated counts
description: >
  These counts are simulated, not observed: one Poisson draw of weekly cases from the adult-mosquito model of
  Lizarralde-Bejarano et al. 2020 at its published estimates. The paper's three models are fitted to the same
  running totals, by least squares as in the paper, so they can be compared on data whose true model is known.
data:
  total_cases: {file: ../../data/bello_simulated.csv, time: week, value: simulated_total}
