extends: bello.yaml
title: Lizarralde-Bejarano et al. 2020
description: >
  Dengue in Bello (PLoS ONE 15(3): e0229668), at the paper's sample sizes. The first five scenarios use the real counts.
  Those named are_… repeat its Monte Carlo tables on counts simulated at the authors' estimates.
steps: [fit, sensitivity, structural, fisher, profile]
analyses:
  fit: {starts: 1000}
  sensitivity: {samples: 8192}  # the power of two above the paper's 5,000 base samples
  monte_carlo: {replicates: 1000, levels: [0.01, 0.05, 0.1, 0.2, 0.4]}

scenarios:
  adult_weekly:
    title: Adult mosquitoes only, weekly counts with negative-binomial noise
    description: >
      Not in the paper. Each running total holds all earlier errors, so least squares on totals overstates precision.
    steps: [fit, structural, fisher, profile]
    analyses: {fit: {starts: 200}}
    start: 0
    data:
      total_cases: null
      cases:
        file:
          url: https://raw.githubusercontent.com/drojasd/identifiabilityPaperPlos/b8e515f238e65324adff0c47b26df7e05bf166d5/ArticleResults/Results7.mat
          sha256: b24a26ac04504e4b7bf159757efa9671bab0e78c3ff663fe7503f69106061d69
        time: xdata
        value: ydata2
        counts: cumulative
        noise: negative_binomial
  are_full: &monte_carlo
    title: Monte Carlo errors of model 1
    model: bello_full
    steps: [structural, monte_carlo]
    data:
      total_cases: {simulate: {from: 0, to: 62, noise: {kind: relative, sd: 0.1}}}
  are_aquatic: {<<: *monte_carlo, title: Monte Carlo errors of model 2, model: bello_aquatic}
  are_adult: {<<: *monte_carlo, title: Monte Carlo errors of model 3, model: bello_adult}
  are_adult_fixed:
    <<: *monte_carlo
    title: Monte Carlo errors of model 3, with M_e(0) fixed
    model: bello_adult
    parameters:  # the paper's Table 9
      M_e0: 44.6
      H_s0: {value: 321700.801}
      H_r0: {value: 81405.053}
      beta_h: {value: 1.697}
      beta_m: {value: 0.135}
      theta_h: {value: 0.789}

claims:
  - claim: Mean squared error of the best fit
    source: Figure 1
    value: fit.mse
    columns: &models {scenario: [full, aquatic, adult]}
    published: [699.49, 658.1, 642.63]
    within: {decimals: 2}
    reasons:
      - &not_the_optimum
        text: >
          The printed estimates are not the optimum, though they fit almost as well. SciPy's solver gives the printed
          errors at them, and errors lower by less than 0.1 at ours, where beta_h is on its upper bound.
        shown_by: tests/papers/test_bello_reasons.py::test_table_3_is_not_the_optimum
  - claim: Starts of 1,000 that end within 1% of the best
    source: Results
    value: fit.kept
    columns: {scenario: [full, aquatic, adult, adult_fixed]}
    published: [136, 158, 476, 257]
    reasons:
      - text: >
          The count probably measures the optimiser and not the models: the paper stops a fit after 4,000 evaluations.
  - claim: Best estimates
    source: Table 3
    value: estimates.estimate
    rows: quantity
    columns: *models
    within: {decimals: 3}
    published:
      E0:      [95000.000, null, null]
      L0:      [95000.000, null, null]
      P0:      [95000.000, null, null]
      A0:      [null, 17216.859, null]
      M_s0:    [1200000.000, 1200000.000, 1200000.000]
      M_e0:    [32.938, 31.839, 44.600]
      M_i0:    [0.000, 0.000, 0]
      H_s0:    [301842.132, 304026.086, 318001.356]
      H_e0:    [18.000, 18.000, 18.000]
      H_r0:    [81405.000, 81407.485, 81439.356]
      delta:   [20.000, null, null]
      gamma_e: [1.400, null, null]
      gamma_p: [2.330, null, null]
      mu_e:    [0.110, null, null]
      mu_l:    [0.180, null, null]
      mu_p:    [0.580, null, null]
      C:       [6400.000, 6400.000, null]
      f:       [0.350, 0.350, null]
      rho:     [null, 19.000, null]
      gamma_m: [null, 0.875, null]
      mu_a:    [null, 0.160, null]
      Lambda:  [null, null, 1881.000]
      beta_h:  [2.378, 2.444, 1.717]
      beta_m:  [0.104, 0.097, 0.134]
      theta_h: [0.969, 0.850, 0.790]
      theta_m: [0.580, 0.580, 0.580]
      gamma_h: [1.750, 1.750, 1.750]
      mu_m:    [0.196, 0.196, 0.196]
    reasons:
      - *not_the_optimum
  - claim: R0 of the fits
    source: Discussion
    value: estimates.kept_median
    where: {quantity: R0}
    columns: *models
    published: [0.5 to 0.6, 0.5 to 0.6, 0.5 to 0.6]
    reasons:
      - text: >
          At the paper's own estimates R0 is 0.733, 0.719 and 0.709. The printed range holds their squares.
        shown_by: tests/papers/test_bello_reasons.py::test_the_printed_range_holds_the_square_of_r0
  - claim: No fit has R0 above 1 (highest of the 1,000)
    source: Discussion
    value: starts.estimate.R0
    take: max
    columns: *models
    published: [< 1, < 1, < 1]
  - claim: The initial pulse, as susceptible mosquitoes at week 62 over those at week 0
    source: Figure S2
    value: states.value
    where: {state: M_s, time: 62}
    over: {time: 0}
    columns: *models
    published: [< 1, < 1, < 1]
  - claim: The three parameters with most influence on the cases
    source: Figure 3
    value: sensitivity.parameter
    where: {output: total_cases, method: distance}
    largest: {total: 3}
    columns: *models
    published: [&influential [beta_h, beta_m, gamma_h], *influential, *influential]
  - claim: The three parameters with most influence on R0
    source: Figure 4
    scenario: adult
    value: sensitivity.parameter
    where: {output: R0, method: sobol}
    largest: {total: 3}
    published: *influential
  - claim: Median R0 over the ranges
    source: Figure 4
    scenario: adult
    value: sensitivity_quantities.estimate.R0
    take: median
    published: 2 to 5
  - claim: Relevance Ψ
    source: Table 4
    rows: scenario
    columns:
      value:
        - sensitivity.total_cases.relevance.1e-03
        - sensitivity.total_cases.relevance.1e-04
        - sensitivity.total_cases.relevance.1e-05
        - sensitivity.total_cases.relevance.1e-06
        - sensitivity.total_cases.relevance.1e-07
    within: {decimals: 2}
    published:
      full:    [0.52, 0.61, 0.78, 0.87, 0.91]
      aquatic: [0.67, 0.72, 0.83, 0.83, 0.89]
      adult:   [0.92, 1, 1, 1, 1]
    reasons:
      - text: >
          The total index that decides this share probably lies within its Monte Carlo error of the threshold.
  - claim: Structurally non-identifiable
    source: Table 5
    value: structural.quantity
    where: {local: nonidentifiable}
    rows: scenario
    published:
      full: [delta, C, gamma_e, mu_e, gamma_p, mu_p, f, E0, L0, P0, M_s0, M_e0, M_i0]
      aquatic: [rho, C, gamma_m, mu_a, f, A0, M_s0, M_e0, M_i0]
      adult: [Lambda, M_s0, M_e0, M_i0]
      adult_fixed: []
  - claim: Quantities to fix for local identifiability
    source: Results
    value: structural.must_fix
    columns: *models
    published: [4, 3, 1]
  - claim: Not identifiable in practice
    source: Figures 2 and 5
    value: verdicts.verdict
    rows: quantity
    columns: *models
    published:
      H_s0: &never [not identifiable, not identifiable, not identifiable]
      M_e0: *never
      beta_h: *never
  - claim: With M_e(0) fixed, beta_m is better determined (upper limit over that with M_e(0) free)
    source: Figure 6
    scenario: adult_fixed
    value: intervals.upper
    where: {quantity: beta_m, threshold: pointwise}
    over: {scenario: adult}
    published: < 1
  - claim: Model 3 is the most appropriate (its AIC minus that of model 2)
    source: Discussion
    scenario: adult
    value: fit.aic
    minus: {scenario: aquatic}
    published: < 0
  - &are
    claim: Average relative error (%) of model 1
    source: Table 6  # Tables 6 to 9 print H_i0 beside the value of H_r0
    scenario: are_full
    value: monte_carlo.are
    rows: quantity
    columns: {level: [0.01, 0.05, 0.1, 0.2, 0.4]}
    within: {decimals: 1, monte_carlo: 3}
    published:
      E0:      [0.1, 0.4, 0.6, 2, 5.6]
      L0:      [0, 0.1, 0.3, 1.1, 2.5]
      P0:      [0, 0.1, 0.3, 0.6, 1.2]
      M_s0:    [0, 0.1, 0.3, 0.5, 1.0]
      M_e0:    [0.1, 0.5, 1.1, 2.6, 5.9]
      M_i0:    [1.37e9, 9.77e9, 2.27e10, 5.34e10, 1.46e11]
      H_s0:    [0, 0.1, 0.1, 0.3, 1.3]
      H_e0:    [0, 0.4, 1.1, 2.5, 7.8]
      H_r0:    [0.2, 0.3, 0.4, 0.7, 1.7]
      delta:   [1.5, 16.8, 36, 81.6, 217.5]
      gamma_e: [0, 0.1, 0.3, 0.8, 2]
      gamma_p: [0, 0.1, 0.2, 0.3, 0.7]
      mu_e:    [0.1, 1.5, 3.3, 7.5, 19.8]
      mu_l:    [0, 0.2, 0.3, 0.5, 1.4]
      mu_p:    [0, 0.2, 0.3, 0.6, 1.1]
      C:       [0, 0.6, 1.7, 4.2, 10.6]
      f:       [0, 0.1, 0.2, 0.4, 0.8]
      beta_h:  [0.1, 0.4, 0.8, 1.7, 3.7]
      beta_m:  [0.3, 1.2, 2.5, 5, 11.3]
      theta_h: [0.2, 1.2, 2.8, 6.9, 17.2]
      theta_m: [0, 0.3, 0.5, 1, 2.2]
      gamma_h: [0.2, 0.3, 0.5, 0.9, 1.9]
      mu_m:    [0.1, 0.4, 0.9, 1.7, 3]
    reasons:
      - &zero
        rows: [M_i0]
        text: >
          The true value of M_i(0) is 0, so it has no relative error.
        shown_by: tests/papers/test_bello_reasons.py::test_a_true_value_of_zero_has_no_relative_error
      - &not_optima
        rows: [E0, L0, P0, delta, mu_e, M_e0, H_s0, beta_h, beta_m, theta_h]
        ours: higher
        text: >
          The printed errors are not those of the best fits. In each table and at each level, free refits nearly
          always have less squared error, by SciPy's solver, than refits held within three times the printed errors.
          In these rows their average error is above the printed one.
        shown_by: tests/papers/test_bello_reasons.py::test_fits_as_close_as_the_printed_errors_are_not_optima
      - &same_cause
        ours: higher
        text: >
          The paper's refits probably stopped near the truth, where they began, in these quantities too.
      - &on_a_bound
        ours: lower
        text: >
          Here ours is the smaller error. The true value lies on or near a bound. Probably converged refits return to
          that bound, while the paper's optimiser, which keeps inside the bounds, stopped away from it.
  - <<: *are
    claim: Average relative error (%) of model 2
    source: Table 7
    scenario: are_aquatic
    published:
      A0:      [0.5, 1, 1.9, 2.7, 7.3]
      M_s0:    [0, 0.2, 0.3, 0.6, 1.0]
      M_e0:    [0.1, 0.5, 1.2, 2.8, 6.4]
      M_i0:    [4.51e13, 2.35e14, 5.88e14, 1.58e15, 3.89e15]
      H_s0:    [0, 0.1, 0.1, 0.3, 1.2]
      H_e0:    [0.1, 0.5, 1.2, 2.9, 8.0]
      H_r0:    [0.2, 0.3, 0.5, 0.9, 2.2]
      C:       [0.1, 0.9, 2.3, 5.1, 14.1]
      f:       [0, 0.1, 0.2, 0.5, 1.0]
      rho:     [2.9, 19.8, 38.6, 84.2, 212.9]
      gamma_m: [0, 0, 0.1, 0.1, 0.3]
      mu_a:    [0.2, 1.5, 3.0, 6.5, 16.4]
      beta_h:  [0.1, 0.3, 0.8, 1.8, 3.8]
      beta_m:  [0.3, 1.3, 2.4, 5.3, 12.2]
      theta_h: [0.3, 1.3, 2.8, 7.6, 18.9]
      theta_m: [0, 0.2, 0.5, 1.1, 2.3]
      gamma_h: [0.2, 0.3, 0.5, 0.9, 2.1]
      mu_m:    [0.1, 0.5, 0.9, 1.7, 3.3]
    reasons:
      - *zero
      - {<<: *not_optima, rows: [rho, mu_a, M_e0, H_s0, beta_h, beta_m, theta_h]}
      - *same_cause
      - *on_a_bound
  - <<: *are
    claim: Average relative error (%) of model 3
    source: Table 8
    scenario: are_adult
    published:
      M_s0:    [0, 0.2, 0.2, 0.4, 0.8]
      M_e0:    [0.1, 0.7, 1.7, 3.6, 7.7]
      M_i0:    [3.54e13, 3.15e14, 5.82e14, 1.16e15, 3.85e15]
      H_s0:    [0, 0.1, 0.2, 0.7, 2.1]
      H_e0:    [0.1, 0.6, 1.4, 3.2, 7.8]
      H_r0:    [0.2, 0.4, 0.6, 1.2, 2.0]
      Lambda:  [0.2, 1.6, 3.9, 9.1, 22.7]
      beta_h:  [0.1, 0.5, 1.3, 3, 5.7]
      beta_m:  [0.3, 1.4, 3.2, 7.7, 15.2]
      theta_h: [0.3, 1.8, 4.6, 14.1, 30.8]
      theta_m: [0.1, 0.3, 0.6, 0.8, 1.6]
      gamma_h: [0.2, 0.3, 0.4, 0.5, 0.9]
      mu_m:    [0.1, 0.6, 1, 1.9, 3.4]
    reasons:
      - *zero
      - {<<: *not_optima, rows: [M_e0, H_s0, beta_h, beta_m, theta_h]}
      - *same_cause
      - *on_a_bound
  - <<: *are
    claim: Average relative error (%) of model 3 with M_e(0) fixed
    source: Table 9
    scenario: are_adult_fixed
    published:
      M_s0:    [0, 0.2, 0.3, 0.4, 0.9]
      M_i0:    [8.91e9, 6.27e10, 1.38e11, 2.81e11, 6.26e11]
      H_s0:    [0, 0.1, 0.3, 1.2, 2.8]
      H_e0:    [0.1, 0.6, 1.6, 3.8, 7.8]
      H_r0:    [0.1, 0.2, 0.4, 0.8, 1.4]
      Lambda:  [0.1, 1.2, 3.1, 8.8, 21.3]
      beta_h:  [0.1, 0.6, 2.1, 5.1, 8.7]
      beta_m:  [0.3, 1.2, 3.9, 10.5, 19.1]
      theta_h: [0.2, 1.4, 4.8, 16.8, 31.3]
      theta_m: [0, 0.2, 0.6, 0.9, 1.6]
      gamma_h: [0.1, 0.3, 0.5, 0.7, 1.1]
      mu_m:    [0.1, 0.5, 0.9, 1.8, 3]
    reasons:
      - *zero
      - {<<: *not_optima, rows: [H_s0, beta_h, beta_m, theta_h]}
      - *same_cause
      - *on_a_bound
  - claim: Correlation of M_e(0) and H_s(0) at 1% noise
    source: Figure 7
    scenario: are_adult
    value: monte_carlo_correlations.correlation
    where: {level: 0.01, first: M_e0, second: H_s0}
    published: "> 0.8"
    reasons:
      - &correlations
        text: >
          The printed correlations are probably those of refits that had not converged, like the errors of Tables 8
          and 9.
  - claim: Correlation of beta_h and beta_m at 40% noise, with M_e(0) fixed
    source: Figure 7
    scenario: are_adult_fixed
    value: monte_carlo_correlations.correlation
    where: {level: 0.4, first: beta_h, second: beta_m}
    published: < -0.8
    reasons:
      - text: >
          Ours probably misses this limit by Monte Carlo error alone.
  - claim: Correlation of H_s(0) and theta_h at 40% noise, with M_e(0) fixed
    source: Figure 7
    scenario: are_adult_fixed
    value: monte_carlo_correlations.correlation
    where: {level: 0.4, first: H_s0, second: theta_h}
    published: < -0.8
    reasons:
      - *correlations
