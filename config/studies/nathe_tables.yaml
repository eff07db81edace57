title: Nathe, Phan and Sharma 2022, Monte Carlo tables
description: >
  Daily prevalences of hosts and vectors for 216 days, with relative noise, refitted by ordinary least squares: from the
  truth, and from a guess at half of each disease parameter. Ever fewer demographic parameters are free.
model: nathe_scaled
steps: [structural, monte_carlo]
data:
  infected_hosts: &prevalence
    simulate: {from: 0, to: 216, noise: {kind: relative, sd: 0.1}}
    noise: {kind: normal, weight: 1}  # one sd for both series: ordinary least squares
  infected_vectors: *prevalence
analyses:
  structural: {deadline: 0}
  monte_carlo: {replicates: 1000, noise: relative, levels: [0.01, 0.05, 0.1, 0.2, 0.3]}

scenarios:
  table_1: {title: Seven free}
  table_2:
    title: Seven free, from the guess
    analyses: &guess {monte_carlo: {start: {beta_h: 0.05, beta_v: 0.1, gamma: 0.05}}}
  table_3: &five
    title: Five free, births tied to deaths
    parameters: {tied: 1}
    estimate: [beta_h, beta_v, gamma, mu_h, mu_v]
  table_4: {<<: *five, title: "Five free, from the guess", analyses: *guess}
  table_5: &four
    title: Four free, births tied to deaths
    parameters: {tied: 1}
    estimate: [beta_h, beta_v, gamma, mu_v]
  table_6: {<<: *four, title: "Four free, from the guess", analyses: *guess}
  table_7: &three
    title: Three free
    estimate: [beta_h, beta_v, gamma]
  table_8: {<<: *three, title: "Three free, from the guess", analyses: *guess}

claims:
  - claim: R0
    source: Section 5.2.1
    scenario: table_7
    value: monte_carlo.truth
    where: {quantity: R0, level: 0.1}
    published: 1.41
    within: {decimals: 2}
  - &are
    claim: Average relative error (%), seven free
    source: Table 1
    scenario: table_1
    value: monte_carlo.are
    rows: quantity
    columns: {level: [0.01, 0.05, 0.1, 0.2, 0.3]}
    within: {decimals: 2, monte_carlo: 3}
    published:
      beta_h: [0.08, 0.83, 2.30, 5.14, 8.30]
      beta_v: [0.05, 0.65, 1.98, 4.55, 8.38]
      gamma:  [0.09, 0.90, 2.41, 5.54, 9.24]
      mu_h:   [2.99, 19.42, 30.10, 42.11, 68.22]
      mu_v:   [0.08, 0.78, 1.96, 4.02, 6.70]
      Pi_h:   [3.22, 18.57, 29.95, 48.59, 62.09]
      Pi_v:   [0.14, 1.23, 2.90, 6.05, 9.68]
    reasons:
      - &sum
        rows: [mu_h, Pi_h]
        text: >
          With both populations at 1, a rise in mu_h and Pi_h and an equal fall in gamma leave the data unchanged. So
          these errors depend on the optimiser and its start.
        shown_by: tests/papers/test_nathe_reasons.py::test_host_turnover_and_recovery_act_only_as_a_sum
      - &early
        columns: [0.01, 0.05, 0.1]
        ours: higher
        text: >
          The printed errors are those of refits that stop early. SciPy's Nelder–Mead, with the default stopping rule
          of the paper's fminsearch, gives them within Monte Carlo error, and nearly all its fits can be improved.
        shown_by: tests/papers/test_nathe_reasons.py::test_an_early_stop_gives_the_printed_errors
      - &noisier
        columns: [0.2, 0.3]
        ours: higher
        text: >
          At these levels too, SciPy's Nelder–Mead with that stopping rule gives the printed errors within Monte Carlo
          error, and more than half of its fits can be improved.
        shown_by: tests/papers/test_nathe_reasons.py::test_an_early_stop_gives_the_printed_errors
  - <<: *are
    claim: Average relative error (%), seven free, from the guess
    source: Table 2
    scenario: table_2
    published:
      beta_h: [33.50, 34.58, 33.40, 35.08, 35.43]
      beta_v: [19.75, 14.97, 16.13, 16.87, 25.84]
      gamma:  [24.84, 21.55, 21.43, 23.11, 23.32]
      mu_h:   [87.03, 66.02, 64.14, 59.10, 58.26]
      mu_v:   [28.30, 35.37, 39.60, 41.43, 54.39]
      Pi_h:   [65.86, 69.85, 83.16, 76.71, 87.54]
      Pi_v:   [45.31, 52.23, 55.04, 56.28, 71.94]
    reasons:
      - {<<: *sum, rows: [gamma, mu_h, Pi_h]}
      - &stalled
        text: >
          The paper's refits from the guess probably did not converge. Even its noise-free rows have large errors in
          Tables 2 and 4, and in Table 6 some errors fall as the noise grows.
  - <<: *are
    claim: Average relative error (%), five free
    source: Table 3
    scenario: table_3
    published:
      beta_h: [0.21, 1.49, 4.13, 9.43, 14.30]
      beta_v: [0.13, 1.13, 3.51, 8.45, 12.67]
      gamma:  [0.23, 1.65, 4.57, 10.68, 16.22]
      mu_h:   [3.90, 14.43, 34.33, 55.74, 96.86]
      mu_v:   [0.16, 1.41, 4.25, 10.14, 15.10]
    reasons:
      - {<<: *sum, rows: [mu_h]}
      - *early
      - *noisier
  - <<: *are
    claim: Average relative error (%), five free, from the guess
    source: Table 4
    scenario: table_4
    published:
      beta_h: [33.40, 30.33, 29.92, 30.82, 31.24]
      beta_v: [29.64, 26.34, 26.77, 29.24, 28.94]
      gamma:  [36.04, 33.41, 32.84, 33.55, 34.01]
      mu_h:   [99.12, 97.94, 109.24, 98.99, 98.78]
      mu_v:   [28.78, 25.70, 26.61, 29.42, 29.26]
    reasons:
      - {<<: *sum, rows: [gamma, mu_h]}
      - &from_guess
        columns: [0.01, 0.05, 0.1]
        ours: lower
        text: >
          The guess need not raise the errors. Converged refits from it have those that linearisation at the truth,
          with SciPy, predicts.
        shown_by: tests/papers/test_nathe_reasons.py::test_converged_refits_from_the_guess_have_the_linearised_errors
      - *stalled
  - <<: *are
    claim: Average relative error (%), four free
    source: Table 5
    scenario: table_5
    published:
      beta_h: [0.21, 1.53, 4.72, 10.37, 17.25]
      beta_v: [0.11, 1.23, 4.18, 9.76, 14.63]
      gamma:  [0.25, 1.76, 5.25, 11.69, 19.47]
      mu_v:   [0.18, 1.57, 5.01, 11.42, 17.23]
    reasons:
      - *early
      - *noisier
  - <<: *are
    claim: Average relative error (%), four free, from the guess
    source: Table 6
    scenario: table_6
    published:
      beta_h: [900.27, 601.01, 669.73, 354.24, 254.14]
      beta_v: [4.74, 98.16, 17.41, 31.84, 31.84]
      gamma:  [871.20, 573.87, 650.05, 340.94, 245.48]
      mu_v:   [4.87, 92.82, 18.30, 33.46, 33.88]
    reasons:
      - *from_guess
      - *stalled
  - <<: *are
    claim: Average relative error (%), three free
    source: Table 7
    scenario: table_7
    published:
      beta_h: [0.31, 1.57, 3.16, 6.40, 9.53]
      beta_v: [0.12, 0.59, 1.18, 2.44, 3.51]
      gamma:  [0.30, 1.55, 3.10, 6.30, 9.24]
    reasons: []
  - <<: *are
    claim: Average relative error (%), three free, from the guess
    source: Table 8
    scenario: table_8
    published:
      beta_h: [0.31, 1.58, 3.35, 6.51, 9.66]
      beta_v: [0.12, 0.59, 1.18, 2.47, 3.54]
      gamma:  [0.30, 1.56, 3.33, 6.43, 9.39]
    reasons: []
