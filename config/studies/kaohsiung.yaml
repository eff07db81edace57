title: Dengue in Kaohsiung, 2010
description: >
  Weekly confirmed cases (Taiwan Centers for Disease Control), fitted by least squares with the model of
  Kao and Eisenberg 2018. The count at day 0 sets the initial values, and the other 32 are fitted.
model: kao_eisenberg
data:
  cases: {file: ../../data/kaohsiung_2010.csv, time: day, value: cases, window: [7, 224]}
interventions:
  larval_control:
    description: A tenth of the larvae and pupae is removed each day, from the start.
    set: {larval_control: 0.1}
scenarios:
  plausible:
    title: Plausible ranges
    description: Adult mosquitoes live for 2 to 20 days. This holds the fit to the optimum that the paper found.
    parameters:
      mu_m: {range: [0.05, 0.5]}
  full:
    title: Full ranges
    description: >
      The ranges of the paper's Figure 4. They admit a second, slightly better optimum, in which the outbreak
      ends because the mosquitoes die out. R0 is undefined there.
  advised:
    title: Following the report's advice
    description: >
      The report on the plausible ranges warns that the scatter grows with the counts, and names four parameters to fix.
      Here the noise is negative binomial, and those four are held at the paper's values. These stand in for measurements
      on mosquitoes: the intervals below are only as good as they are.
    estimate: [kappa_h, mu_m]
    parameters:
      mu_m: {range: [0.05, 0.5]}
    data:
      cases: {noise: negative_binomial}
