title: Roosa and Chowell 2019
description: >
  A parametric bootstrap of four models, with ever more parameters free: 200 Poisson replicates of daily cases, refitted
  by least squares. The paper states neither initial values, durations nor bounds. Here each outbreak starts with four
  infectious people and is followed to its end. Refits start within ±0.1 of the truth, as in the paper, and
  inside our ranges.
model: seir
steps: [structural, monte_carlo]
data:
  cases: {simulate: {from: 1, to: 150, noise: poisson}}
analyses:
  structural: {deadline: 0}
  monte_carlo: {replicates: 200, noise: poisson, start: near, absolute_spread: 0.1}

scenarios:
  seir_1: &seir
    parameters: {N: 500000, I0: 4, rho: 1}
    estimate: [beta]
  seir_2: {<<: *seir, estimate: [beta, gamma]}
  seir_3: {<<: *seir, estimate: [beta, gamma, kappa]}

  influenza_1: &influenza
    model: roosa_influenza
    estimate: [beta]
  influenza_2: {<<: *influenza, estimate: [beta, gamma_1]}
  influenza_3: {<<: *influenza, estimate: [beta, gamma_1, alpha]}
  influenza_4: {<<: *influenza, estimate: [beta, gamma_1, alpha, rho]}
  influenza_5: {<<: *influenza, estimate: [beta, gamma_1, alpha, rho, q]}

  ebola_1: &ebola
    model: roosa_ebola
    data: {cases: {simulate: {to: 300}}}
    estimate: [beta_I]
  ebola_2: {<<: *ebola, estimate: [beta_I, beta_H]}
  ebola_3: {<<: *ebola, estimate: [beta_I, beta_H, beta_F]}
  ebola_4: {<<: *ebola, estimate: [beta_I, beta_H, beta_F, gamma_h]}
  ebola_5: {<<: *ebola, estimate: [beta_I, beta_H, beta_F, gamma_h, gamma_d]}
  ebola_6: {<<: *ebola, estimate: [beta_I, beta_H, beta_F, gamma_h, gamma_d, gamma_i]}
  ebola_7: {<<: *ebola, estimate: [beta_I, beta_H, beta_F, gamma_h, gamma_d, gamma_i, gamma_f]}

  zika_1: &zika
    model: roosa_zika
    data: {cases: {simulate: {to: 600}}}
    estimate: [beta]
  zika_2: {<<: *zika, estimate: [beta, gamma_h1]}
  zika_3: {<<: *zika, estimate: [beta, gamma_h1, gamma_h2]}
  zika_4: {<<: *zika, estimate: [beta, gamma_h1, gamma_h2, gamma_h]}
  zika_5: {<<: *zika, estimate: [beta, gamma_h1, gamma_h2, gamma_h, alpha]}
  zika_6: {<<: *zika, estimate: [beta, gamma_h1, gamma_h2, gamma_h, alpha, tau]}

claims:
  - &r0
    claim: R0 of the SEIR model
    source: Table 1
    scenario: seir_1
    value: monte_carlo.truth
    where: {quantity: R0}
    published: 2.3
    within: {decimals: 1}
  - {<<: *r0, claim: R0 of the influenza model, source: Table 2, scenario: influenza_1, published: 1.89, within: {decimals: 2}}
  - <<: *r0
    claim: R0 of the Ebola model
    source: Table 3
    scenario: ebola_1
    published: 2.685
    within: {decimals: 3}
    reasons:
      - text: >
          The values of the paper's Table 3 give 2.705.
        shown_by: tests/papers/test_roosa_reasons.py::test_the_values_of_table_3_give_another_r0
  - {<<: *r0, claim: R0 of the Zika model, source: Table 4, scenario: zika_1, published: 1.486, within: {decimals: 3}}

  - &interval
    claim: 95% intervals, SEIR with three free
    source: Figure 5
    scenario: seir_3
    rows: quantity
    columns: {value: [monte_carlo.lower, monte_carlo.upper]}
    within: {decimals: 3, monte_carlo: 3}
    published: {beta: [0.516, 0.636], kappa: [0.440, 0.613], gamma: [0.223, 0.277], R0: [2.286, 2.317]}
    reasons:
      - rows: [beta, kappa, gamma]
        text: >
          The paper omits the initial values and the length of the series, and these are enough to explain the widths.
          By linearisation, the printed intervals of the three rates are wider than those of a whole outbreak, and
          within 20% of those of 100 days after one case.
        shown_by: tests/papers/test_roosa_reasons.py::test_a_shorter_series_gives_the_printed_seir_widths
      - &set_up
        text: >
          The initial values and the length of the series, which the paper omits, probably differ from ours.
  - claim: Mean squared errors, SEIR
    source: Figure 6
    value: monte_carlo.mse
    rows: quantity
    columns: {scenario: [seir_1, seir_2, seir_3]}
    published:
      beta:  [< 1e-7, < 1e-4, < 1e-2]
      gamma: [null, < 1e-4, < 1e-2]
      kappa: [null, null, < 1e-2]
      R0:    [< 1e-4, < 1e-4, < 1e-4]

  - <<: *interval
    claim: 95% intervals, influenza with three free
    source: Figure 7
    scenario: influenza_3
    published: {beta: [0.717, 0.851], gamma_1: [0.192, 0.286], alpha: [0.386, 0.748]}
    reasons:
      - *set_up
  - &mse
    claim: Mean squared errors, influenza with three free
    source: Figure 8
    scenario: influenza_3
    value: monte_carlo.mse
    rows: quantity
    within: {digits: 2, monte_carlo: 3}
    published: {beta: 0.0016, gamma_1: 7.15e-4, alpha: 0.0089}
    reasons:
      - *set_up
  - <<: *interval
    claim: 95% interval of rho, influenza with four and five free
    source: Figure 7
    where: {quantity: rho}
    rows: scenario
    published: {influenza_4: [0.602, 0.858], influenza_5: [0.608, 0.763]}
    reasons:
      - columns: [monte_carlo.lower]
        ours: lower
        text: >
          The printed intervals exclude the true value, 0.6, and are not those of the best fits. For a quarter or more
          of our replicates, SciPy's solver confirms a better fit below the printed limit than the best above it.
        shown_by: tests/papers/test_roosa_reasons.py::test_best_fits_of_rho_fall_below_the_printed_interval
      - &rho_at_1
        rows: [influenza_4]
        columns: [monte_carlo.upper]
        ours: higher
        text: >
          With four free, over 5% of our refits from the paper's starts end with rho at 1 and a lower R0. By SciPy's
          solver their typical curve is nowhere further from the true one than 1% of the peak.
        shown_by: tests/papers/test_roosa_reasons.py::test_some_influenza_refits_end_with_rho_at_its_bound
      - &unstated
        text: >
          The paper's bounds or stopping rule, which it does not state, probably differ from ours.
  - claim: Width of the interval of R0, influenza
    source: Figure 7
    value: monte_carlo.upper
    minus: {value: monte_carlo.lower}
    where: {quantity: R0}
    columns: &influenza_sets {scenario: [influenza_1, influenza_2, influenza_3, influenza_4, influenza_5]}
    published: [< 0.2, < 0.2, < 0.2, < 0.2, < 0.2]
    reasons:
      - &five
        columns: [influenza_5]
        text: >
          With five free, the data alone do not hold R0 so closely. By linearisation its sd is above 0.1, whether 1, 4
          or 20 people are ill at the start.
        shown_by: tests/papers/test_roosa_reasons.py::test_influenza_cases_hold_r0_loosely_with_five_free
      - {<<: *rho_at_1, rows: [], columns: [influenza_4]}
      - *unstated
  - claim: Mean squared error of R0, influenza
    source: Figure 8
    value: monte_carlo.mse
    where: {quantity: R0}
    columns: *influenza_sets
    published: [< 1e-2, < 1e-2, < 1e-2, < 1e-2, < 1e-2]
    reasons:
      - *five
      - *unstated

  - claim: Mean squared errors, Ebola with one and two free
    source: Figure 10
    value: monte_carlo.mse
    rows: quantity
    columns: {scenario: [ebola_1, ebola_2]}
    published: {beta_I: [< 1e-3, < 1e-3], beta_H: [null, < 1e-3]}
  - <<: *interval
    claim: 95% intervals, Ebola with three free
    source: Figure 9
    scenario: ebola_3
    published: {beta_I: [0.038, 0.102], beta_H: [0, 0.614], beta_F: [0.097, 1.341]}
    reasons:
      - &bounds
        text: >
          The data alone do not set these limits. By linearisation, the 95% interval of each of the three rates
          reaches below 0, so the result depends on bounds, which the paper does not state.
        shown_by: tests/papers/test_roosa_reasons.py::test_ebola_cases_do_not_separate_the_three_rates
  - <<: *mse
    claim: Mean squared error, Ebola with three free
    source: Figure 10
    scenario: ebola_3
    published: {beta_I: 2.71e-4}
    reasons:
      - *bounds
  - <<: *interval
    claim: 95% interval, Ebola with five free
    source: Figure 9
    scenario: ebola_5
    published: {R0: [0.683, 2.821]}
    reasons:
      - &failed
        text: >
          The printed spread is not that of good fits. By linearisation the data hold R0 to an sd of about 0.02. With
          the transmission rates scaled to the printed lower limit there are under 10 cases, where the data have over
          150,000.
        shown_by: tests/papers/test_roosa_reasons.py::test_ebola_cases_hold_r0_closely_with_five_free
  - <<: *mse
    claim: Mean squared error, Ebola with five free
    source: Figure 10
    scenario: ebola_5
    published: {R0: 0.467}
    reasons:
      - {<<: *failed, ours: lower}

  - <<: *interval
    claim: 95% intervals, Zika with six free
    source: Figure 11
    scenario: zika_6
    published: {gamma_h2: [0.047, 0.573], R0: [1.480, 1.486]}
    reasons:
      - *unstated
  - claim: Mean squared error of R0, Zika
    source: Figure 12
    value: monte_carlo.mse
    where: {quantity: R0}
    columns: {scenario: [zika_1, zika_2, zika_3, zika_4, zika_5, zika_6]}
    published: [< 1e-4, < 1e-4, < 1e-4, < 1e-4, < 1e-4, < 1e-4]
    reasons:
      - *unstated
  - claim: gamma_h is not identifiable
    source: Results
    scenario: zika_4
    value: verdicts.verdict
    where: {quantity: gamma_h}
    published: not identifiable
