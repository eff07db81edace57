extends: kaohsiung.yaml
title: Kao and Eisenberg 2018
description: >
  Dengue in Kaohsiung (Epidemics). The first two scenarios use the real counts. The others use noise-free data simulated
  at the authors' estimates, over the full ranges. Their cases have the sd of the real fit, 10.9, and each other series
  a variance in proportion to its mean. The paper's threshold corresponds to our simultaneous one.
steps: [fit, structural, fisher, profile, predictions]

scenarios:
  advised: null
  cases:
    title: "Scenario 1: weekly cases"
    steps: [fit, structural, fisher, profile, design, predictions]
    data: &cases
      cases:
        simulate: {from: 7, to: 224, step: 7}
        noise: &weighted {kind: normal, weight: mean, sd: 10.9 / sqrt(35.25)}  # the cases' mean is 35.25
  larvae: &surveillance
    title: "Scenario 2: cases, and daily larvae and pupae"
    steps: [fit, structural, fisher, profile]
    interventions: null
    data: &larvae
      <<: *cases
      aquatic: &daily {simulate: {from: 0, to: 224}, noise: *weighted}
  adults:
    <<: *surveillance
    title: "Scenario 3: also adult mosquitoes"
    data: &adults {<<: *larvae, mosquitoes: *daily}
  infected_adults:
    <<: *surveillance
    title: "Scenario 4: adult mosquitoes by infection status"
    data: &infected_adults {<<: *larvae, susceptible_mosquitoes: *daily, infected_mosquitoes: *daily}
  # The paper profiles the scales of the mosquito counts too.
  larvae_unknown_scale: &unknown_scale
    <<: *surveillance
    title: Scenario 2, with the scale of the counts estimated
    steps: [fit, profile]
    parameters: {kappa_a: &kappa_a {range: [10000, 1000000]}}
  adults_unknown_scale:
    <<: *unknown_scale
    title: Scenario 3, with the scales of the counts estimated
    data: *adults
    parameters: &scales {kappa_a: *kappa_a, kappa_m: {range: [10, 1000]}}
  infected_adults_unknown_scale:
    <<: *unknown_scale
    title: Scenario 4, with the scales of the counts estimated
    data: *infected_adults
    parameters: *scales

  fix_beta_hm: &subset
    title: Cases, with beta_hm fixed
    steps: [fit, profile]
    interventions: null
    data: *cases
    estimate: [beta_mh, kappa_h, xi, mu_a, mu_m]
  fix_mu_m: {<<: *subset, title: "Cases, with mu_m fixed", estimate: [beta_mh, kappa_h, xi, mu_a, beta_hm]}
  fix_xi_mu_a_kappa_h: {<<: *subset, title: "Cases, with xi, mu_a and kappa_h fixed", estimate: [beta_mh, beta_hm, mu_m]}
  fix_beta_hm_mu_m: {<<: *subset, title: "Cases, with beta_hm and mu_m fixed", estimate: [beta_mh, kappa_h, xi, mu_a]}
  fix_beta_hm_xi_mu_a: {<<: *subset, title: "Cases, with beta_hm, xi and mu_a fixed", estimate: [beta_mh, kappa_h, mu_m]}

  unknown_initial:
    title: Cases, with unknown initial states
    description: Not in the paper, whose initial values are functions of the parameters.
    steps: [structural]
    interventions: null
    analyses: {structural: {initial: unknown, deadline: 0}}

claims:
  - claim: Estimates
    source: Table 1
    scenario: plausible
    value: estimates.estimate
    rows: quantity
    published: {beta_mh: 14.15, kappa_h: 1546.74, xi: 2.03, mu_a: 4.18, beta_hm: 0.03, mu_m: 0.32}
    within: {decimals: 2}
    reasons:
      - text: >
          The printed estimates are not the optimum. SciPy's solver gives an SSE of 3198.0 at them, and under 3143 at
          ours, where beta_mh and mu_a are on their upper bounds.
        shown_by: tests/papers/test_kaohsiung_reasons.py::test_table_1_is_not_the_optimum
  - claim: R0
    source: Discussion
    scenario: plausible
    value: estimates.estimate
    where: {quantity: R0}
    published: 1.30
    within: {decimals: 2}
    reasons:
      - text: >
          The printed 1.30 is what the rounded Table 1 gives. The authors' unrounded estimates give 1.327.
        shown_by: tests/papers/test_kaohsiung_reasons.py::test_the_printed_r0_comes_from_the_rounded_table
  - claim: The likelihood has a single optimum (best SSE over the full ranges, over that in the plausible ones)
    source: Discussion
    scenario: full
    value: fit.sse
    over: {scenario: plausible}
    published: 1
    within: {decimals: 3}
    reasons:
      - text: >
          The full ranges hold a better optimum, in which the mosquitoes cannot persist. SciPy finds an SSE of 3016.3
          there.
        shown_by: tests/papers/test_kaohsiung_reasons.py::test_a_dying_mosquito_population_fits_better
  - claim: Rank of the Fisher information matrix
    source: Results
    value: fisher.rank
    columns: &four {scenario: [cases, larvae, adults, infected_adults]}
    published: [6, 6, 6, 6]
  - claim: Not locally identifiable
    source: Results
    value: structural.quantity
    where: {local: nonidentifiable}
    columns: *four
    published: [[], [], [], []]
  - claim: Not globally identifiable, in scenario 4
    source: Results
    scenario: infected_adults
    value: structural.quantity
    where: {global: nonidentifiable}
    published: []
  - claim: Quantities whose profile crosses the threshold on both sides
    source: Figures 4, 6 and S5
    value: intervals.quantity
    where: {threshold: simultaneous, lower_end: crossing, upper_end: crossing}
    rows: scenario
    published:
      plausible: []
      full: []
      cases: []
      larvae_unknown_scale: [kappa_a]
      adults_unknown_scale: [kappa_a]
      infected_adults_unknown_scale: [kappa_a]
    reasons:
      - rows: [full, cases]
        text: >
          Only our ranges close the interval of mu_m above. If beta_hm may exceed 1, SciPy finds a fit within the
          paper's threshold at the largest mu_m, 5 a day.
        shown_by: tests/papers/test_kaohsiung_reasons.py::test_the_range_of_beta_hm_closes_the_interval_of_mu_m
      - &weights
        rows: [larvae_unknown_scale, adults_unknown_scale, infected_adults_unknown_scale]
        text: >
          The paper gives no noise level for its noise-free mosquito counts. Ours, with variances in proportion to the
          means, probably gives them more weight than the paper did, which would close these intervals.
  - claim: Exponent of beta_hm in beta_mh, along the profile of beta_mh, is about -1
    source: Figure 5
    scenario: cases
    value: power_laws.exponent
    where: {quantity: beta_mh, partner: beta_hm}
    published: -1
    within: {decimals: 0}
  - claim: Exponent of mu_a in xi, along the profile of xi, is about 1
    source: Figure 5
    scenario: cases
    value: power_laws.exponent
    where: {quantity: xi, partner: mu_a}
    published: 1
    within: {decimals: 0}
  - claim: The interval of beta_mh is finite (1) or not (0)
    source: Figures 6 and 7
    value: intervals.quantity
    where: {quantity: beta_mh, threshold: simultaneous, lower_end: crossing, upper_end: crossing}
    take: count
    rows: scenario
    published:
      {fix_beta_hm: 0, fix_mu_m: 0, fix_xi_mu_a_kappa_h: 0, fix_beta_hm_mu_m: 1, fix_beta_hm_xi_mu_a: 1,
       larvae_unknown_scale: 0, adults_unknown_scale: 0, infected_adults_unknown_scale: 0}
    reasons:
      - *weights
  - claim: Parameters to fix before all others are identifiable
    source: Results
    scenario: cases
    value: fixed_set.parameter
    where: {fixed: true}
    take: count
    published: ">= 4"
    reasons:
      - ours: lower
        text: >
          Three are just enough. With beta_mh, xi and beta_hm fixed, SciPy's profile of each of the others exceeds the
          paper's threshold for three free parameters, 7.8, on both sides. That of mu_a is under 9 at its lower bound.
        shown_by: tests/papers/test_kaohsiung_reasons.py::test_fixing_three_parameters_bounds_the_others
  - &stable
    claim: R0 stays near 1.3 along the profile (lowest)
    source: Figure 8
    scenario: cases
    value: profiles.estimate.R0
    take: min
    rows: quantity
    published: {beta_mh: 1.3, beta_hm: 1.3}
    within: {decimals: 1}
  - <<: *stable
    claim: R0 stays near 1.3 along the profile (highest)
    take: max
    reasons:
      - rows: [beta_mh]
        ours: higher
        text: >
          At beta_mh = 0.1, the lower end of its range, SciPy too finds a close fit with an R0 of 1.48.
        shown_by: tests/papers/test_kaohsiung_reasons.py::test_r0_rises_at_the_low_end_of_the_profile_of_beta_mh
  - claim: R0 can be estimated although the parameters cannot
    source: Abstract
    scenario: plausible
    where: {quantity: R0, threshold: pointwise}
    columns: {value: [intervals.lower_end, intervals.upper_end]}
    published: [crossing, crossing]
    reasons:
      - columns: [intervals.lower_end]
        text: >
          The paper follows R0 along the profiles of other parameters. Its own profile is open below: a fit with R0
          under 0.1 is within the threshold, by SciPy's solver too.
        shown_by: tests/papers/test_kaohsiung.py::test_r0_is_open_below_even_in_the_plausible_ranges
  - claim: Among equally good fits, larval control averts few cases or most (%)
    source: Figure 9
    scenario: plausible
    where: {intervention: larval_control, observable: cases}
    columns: {value: [interventions.averted_percent_lower, interventions.averted_percent_upper]}
    published: [< 10, "> 50"]
