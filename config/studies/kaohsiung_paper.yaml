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
    reason: >
      The authors' fit (SSE 3198.0) is a point in a nearly flat valley. The error falls along it to 3141.8, where
      beta_mh and mu_a reach their bounds; SciPy's solver gives the same error there.
  - claim: R0
    source: Discussion
    scenario: plausible
    value: estimates.estimate
    where: {quantity: R0}
    published: 1.30
    within: {decimals: 2}
    reason: >
      The printed 1.30 follows from the rounded Table 1. The authors' unrounded estimates give 1.327, and our better
      fit in the same valley 1.342.
  - claim: The likelihood has a single optimum (best SSE over the full ranges, over that in the plausible ones)
    source: Discussion
    scenario: full
    value: fit.sse
    over: {scenario: plausible}
    published: 1
    within: {decimals: 3}
    reason: >
      The full ranges hold a second optimum, with SSE 3016.3 against 3141.8, in which the mosquitoes die out. Few
      starts reach it.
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
    reason:
      full: &mu_m >
        The interval of mu_m closes only above 4 a day, and because other parameters have reached their bounds. The
        verdicts report it as held by those ranges.
      cases: *mu_m
      larvae_unknown_scale: &weights >
        The paper gives no noise level for its noise-free mosquito counts. Variances in proportion to the means put an
        error of 1% on each of 225 larval counts, which closes these intervals. In scenario 4 with ten times the sd,
        those of beta_mh, beta_hm and xi are open again.
      adults_unknown_scale: *weights
      infected_adults_unknown_scale: *weights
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
    reason:
      infected_adults_unknown_scale: *weights
  - claim: Parameters to fix before all others are identifiable
    source: Results
    scenario: cases
    value: fixed_set.parameter
    where: {fixed: true}
    take: count
    published: ">= 4"
    reason: >
      Three are enough. With beta_mh, xi and beta_hm fixed, the other three have finite intervals, even at the paper's
      threshold.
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
    reason:
      beta_mh: >
        R0 is 1.32 to 1.35 for beta_mh above 1. It rises to 1.48 at beta_mh = 0.1, where beta_hm has reached its bound
        and can no longer compensate.
  - claim: R0 can be estimated although the parameters cannot
    source: Abstract
    scenario: plausible
    where: {quantity: R0, threshold: pointwise}
    columns: {value: [intervals.lower_end, intervals.upper_end]}
    published: [crossing, crossing]
    reason: >
      The paper follows R0 along the profiles of other parameters. Its own profile is open below. Mosquitoes that
      barely persist (xi near mu_a·mu_m) start far above their equilibrium and still cause the outbreak, with R0 near
      0 and an SSE of 3237, inside the threshold. SciPy's solver confirms that error.
  - claim: Among equally good fits, larval control averts few cases or most (%)
    source: Figure 9
    scenario: plausible
    where: {intervention: larval_control, observable: cases}
    columns: {value: [interventions.averted_percent_lower, interventions.averted_percent_upper]}
    published: [< 10, "> 50"]
