# The counts are the authors' and are not distributed: this study runs only where ../shared lies beside the checkout.
extends: ../../config/studies/nathe_profiles.yaml
title: Nathe, Phan and Sharma 2022, profile likelihoods on the authors' counts
description: The counts behind the paper's profiles, read off its figures.
data:
  host_cases: &hosts {file: ../../../shared/cases/nathe_poisson_counts.csv, time: day, value: hosts, window: [1, 30]}

scenarios:
  hosts_15: {data: {host_cases: {simulate: null, window: [1, 15]}}}
  hosts_45: {data: {host_cases: {simulate: null, window: [1, 45]}}}
  both_15:
    data:
      host_cases: {simulate: null, window: [1, 15]}
      vector_cases: {<<: *hosts, value: vectors, window: [1, 15]}
  both_30: {data: {vector_cases: {<<: *hosts, value: vectors}}}

claims:
  - claim: Estimates
    source: Section 5.2.3
    value: estimates.estimate
    rows: scenario
    columns: &parameters {quantity: [beta_h, beta_v, gamma]}
    within: &solver {digits: 3, relative: 0.01}  # the authors search at random, and interpolate on a grid
    published:
      hosts_15: [9.593e-5, 0.00101, 0.0788]
      hosts_30: [8.794e-5, 0.00115, 0.106]
      hosts_45: [8.433e-5, 0.00122, 0.118]
      both_15:  [9.593e-5, 0.00101, 0.0788]
      both_30:  [9.329e-5, 0.00107, 0.0978]
      relative: [4.910e-5, 0.00356, 0.593]
      constant: [8.700e-5, 0.00116, 0.109]
    reasons:
      - rows: [hosts_15]
        text: >
          The paper prints its estimates for both populations here as well. They fit these counts worse than ours, and
          its reproduction number for these counts, 6.973, is that of our estimates.
        shown_by: tests/papers/test_nathe_reasons.py::test_the_estimates_printed_for_15_days_are_those_of_both_populations
  - &limits
    claim: Lower limits of the simultaneous intervals
    source: Figures 19, 25 and 30
    value: intervals.lower
    where: {threshold: simultaneous}
    rows: scenario
    columns: *parameters
    within: *solver
    published:
      hosts_15: [4.737e-5, 0, 0]
      hosts_30: [5.019e-5, 0.000611, 0]
      hosts_45: [5.452e-5, 0.00069, 0.0753]
      both_15:  [7.942e-5, 0.000753, 0]
      both_30:  [7.897e-5, 0.000903, 0.0727]
      relative: [4.001e-5, 0.000448, 0.0525]
      constant: [5.0748e-5, 0.000748, 0.0710]
    reasons:
      - &inside
        rows: [hosts_15]
        columns: [beta_h]
        text: >
          Profiled again with SciPy, −2 log L reaches the threshold at our limit, and is still below it at the printed
          one.
        shown_by: tests/papers/test_nathe_reasons.py::test_scipy_finds_the_threshold_at_our_limits
      - {<<: *inside, rows: [constant], columns: [gamma]}
      - &outside
        rows: [hosts_15]
        columns: [beta_v]
        text: >
          Profiled again with SciPy, −2 log L reaches the threshold at our limit, and has risen by over 100 at the
          printed 0.
        shown_by: tests/papers/test_nathe_reasons.py::test_scipy_finds_the_threshold_at_our_limits
      - {<<: *outside, rows: [hosts_30], columns: [gamma]}
      - &beyond
        rows: [relative]
        columns: [beta_v, gamma]
        text: >
          The confidence set reaches beyond the printed limit. Profiled again with SciPy, −2 log L is at the threshold
          at ours.
        shown_by: tests/papers/test_nathe_reasons.py::test_scipy_finds_the_threshold_at_our_limits
  - <<: *limits
    claim: Upper limits of the simultaneous intervals
    value: intervals.upper
    published:
      hosts_15: [0.00162, 0.0215, 21.166]
      hosts_30: [0.000146, 0.00497, 1.183]
      hosts_45: [0.000133, 0.00309, 0.568]
      both_15:  [0.000119, 0.00140, 0.266]
      both_30:  [0.000111, 0.00128, 0.139]
      relative: [0.000195, 0.0283, 10.336]
      constant: [0.000122, 0.00646, 1.685]
    reasons:
      - {<<: *beyond, columns: [beta_h]}
  - claim: Reproduction number at the initial susceptibles
    source: Figures 20, 26 and 31
    value: estimates.estimate
    where: {quantity: R_initial}
    rows: scenario
    within: *solver
    published:
      {hosts_15: 6.973, hosts_30: 7.265, hosts_45: 6.974, both_15: 8.263, both_30: 7.518, relative: 4.047, constant: 7.176}
