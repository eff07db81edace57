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
    reason: >
      The paper's formula gives 2.705 at the values of its Table 3.
  - {<<: *r0, claim: R0 of the Zika model, source: Table 4, scenario: zika_1, published: 1.486, within: {decimals: 3}}

  - &interval
    claim: 95% intervals, SEIR with three free
    source: Figure 5
    scenario: seir_3
    rows: quantity
    columns: {value: [monte_carlo.lower, monte_carlo.upper]}
    within: {decimals: 3, monte_carlo: 3}
    published: {beta: [0.516, 0.636], kappa: [0.440, 0.613], gamma: [0.223, 0.277], R0: [2.286, 2.317]}
    reason: >
      The paper omits the initial values and the length of the series. By linearisation, the interval of beta is 0.07
      wide for a whole outbreak, and 0.11 for the first 100 days after one case; the printed one is 0.12 wide.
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
    reason: &unstated >
      The paper omits the initial values and the length of the series, and these errors depend on both. By
      linearisation, the sd of beta with three free is 0.023 in our set-up, 0.028 with one initial case, and 0.036
      with 70 days; the printed error corresponds to 0.040.
  - &mse
    claim: Mean squared errors, influenza with three free
    source: Figure 8
    scenario: influenza_3
    value: monte_carlo.mse
    rows: quantity
    within: {digits: 2, monte_carlo: 3}
    published: {beta: 0.0016, gamma_1: 7.15e-4, alpha: 0.0089}
    reason: *unstated
  - <<: *interval
    claim: 95% interval of rho, influenza with four and five free
    source: Figure 7
    where: {quantity: rho}
    rows: scenario
    published: {influenza_4: [0.602, 0.858], influenza_5: [0.608, 0.763]}
    reason: >
      The printed intervals exclude the true value, 0.6, as the paper notes. Converged refits scatter around it, with
      the spread that linearisation predicts (sd 0.033 and 0.17).
  - claim: Width of the interval of R0, influenza
    source: Figure 7
    value: monte_carlo.upper
    minus: {value: monte_carlo.lower}
    where: {quantity: R0}
    columns: &influenza_sets {scenario: [influenza_1, influenza_2, influenza_3, influenza_4, influenza_5]}
    published: [< 0.2, < 0.2, < 0.2, < 0.2, < 0.2]
    reason: &five >
      With five free, linearisation gives R0 an sd of 0.13, whether 1, 4 or 20 people are ill at the start. Only the
      bounds, which the paper does not state, keep the interval as narrow as it is.
  - claim: Mean squared error of R0, influenza
    source: Figure 8
    value: monte_carlo.mse
    where: {quantity: R0}
    columns: *influenza_sets
    published: [< 1e-2, < 1e-2, < 1e-2, < 1e-2, < 1e-2]
    reason: *five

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
    reason: &bounds >
      By linearisation the sds of the three rates (0.07, 0.49 and 1.0) are as large as the rates, so the intervals are
      set by the bounds or by where the optimiser stops. The paper states neither.
  - <<: *mse
    claim: Mean squared error, Ebola with three free
    source: Figure 10
    scenario: ebola_3
    published: {beta_I: 2.71e-4}
    reason: *bounds
  - <<: *interval
    claim: 95% interval, Ebola with five free
    source: Figure 9
    scenario: ebola_5
    published: {R0: [0.683, 2.821]}
    reason: &failed >
      With R0 below 1 there is no outbreak, so the printed lower limit comes from refits that failed. The size of the
      outbreak fixes R0, to an sd of 0.022 by linearisation.
  - <<: *mse
    claim: Mean squared error, Ebola with five free
    source: Figure 10
    scenario: ebola_5
    published: {R0: 0.467}
    reason: *failed

  - <<: *interval
    claim: 95% intervals, Zika with six free
    source: Figure 11
    scenario: zika_6
    published: {gamma_h2: [0.047, 0.573], R0: [1.480, 1.486]}
    reason: &too_precise >
      The printed precision is beyond these data. By linearisation the sd of R0 is 0.026 with three free, whether 1, 4
      or 20 people are ill at the start, and it grows with more free or a shorter series. The paper does not state the
      bounds or stopping rule that could explain it.
  - claim: Mean squared error of R0, Zika
    source: Figure 12
    value: monte_carlo.mse
    where: {quantity: R0}
    columns: {scenario: [zika_1, zika_2, zika_3, zika_4, zika_5, zika_6]}
    published: [< 1e-4, < 1e-4, < 1e-4, < 1e-4, < 1e-4, < 1e-4]
    reason: *too_precise
  - claim: gamma_h is not identifiable
    source: Results
    scenario: zika_4
    value: verdicts.verdict
    where: {quantity: gamma_h}
    published: not identifiable
