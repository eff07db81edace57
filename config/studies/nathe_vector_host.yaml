title: Nathe, Phan and Sharma 2022, what changes the vector–host errors
description: >
  Section 5.2.2 of the paper: the set-up of its Table 7 at 10% noise, with one thing changed in each scenario. The paper
  gives these results as figures, so the claims are the statements of its text.
model: nathe_scaled
estimate: [beta_h, beta_v, gamma]
steps: [monte_carlo]
data:
  infected_hosts: &daily
    simulate: {from: 0, to: 216, noise: &noise {kind: relative, sd: 0.1}}
    noise: &ols {kind: normal, weight: 1}  # one sd for both series: ordinary least squares
  infected_vectors: *daily
start: 0
analyses:
  monte_carlo: {replicates: 1000, noise: *noise}

scenarios:
  prevalence: {title: Daily prevalence in both populations}

  # Number and span of observations
  observations_21:
    data: {infected_hosts: &sparse {simulate: {step: 216/20}}, infected_vectors: *sparse}
  observations_7:
    data: {infected_hosts: &sparser {simulate: {step: 216/6}}, infected_vectors: *sparser}
  days_27:
    title: 217 observations before the rise
    data: {infected_hosts: &early {simulate: {to: 27, step: 27/216}}, infected_vectors: *early}
    analyses: &half {monte_carlo: {start: {beta_h: 0.05, beta_v: 0.1, gamma: 0.05}}}
  days_54:
    title: 217 observations up to the middle of the rise
    data: {infected_hosts: &rising {simulate: {to: 54, step: 54/216}}, infected_vectors: *rising}
    analyses: *half

  # Which population, and which kind of data
  hosts: {data: {infected_vectors: null}}
  vectors: {data: {infected_hosts: null}}
  incidence:
    data:
      <<: &no_prevalence {infected_hosts: null, infected_vectors: null}
      host_cases: &counts {simulate: {from: 1, to: 216, noise: *noise}, noise: *ols}
      vector_cases: *counts
  cumulative:
    title: Running totals, with noise on the daily counts
    data: &totals {<<: *no_prevalence, host_total: *counts, vector_total: *counts}
  cumulative_totals:
    title: Running totals, with noise on the totals
    data: *totals
    analyses: &on_totals {monte_carlo: {draw_on: totals}}
  hosts_incidence: {data: {<<: *no_prevalence, host_cases: *counts}}
  hosts_cumulative: {data: &host_total {<<: *no_prevalence, host_total: *counts}}
  hosts_cumulative_totals: {data: *host_total, analyses: *on_totals}

  # Noise against objective, for 100 hosts and 100,000 vectors
  relative_ols:
    parameters: &sizes {S_h0: 99, I_h0: 1, Pi_h: 0.004, S_v0: 99000, I_v0: 1000, Pi_v: 10000}
  relative_weighted:
    parameters: *sizes
    data: &weighted
      infected_hosts: {noise: &per_host {kind: normal, sd: 1}}
      infected_vectors: {noise: &per_vector {kind: normal, sd: 1000}}
  relative_gls:
    parameters: *sizes
    data: &gls
      infected_hosts: &generalised {noise: {kind: relative, sd: 0.1, objective: gls}}
      infected_vectors: *generalised
  absolute_ols:
    parameters: *sizes
    analyses: &absolute {monte_carlo: {noise: {infected_hosts: *per_host, infected_vectors: *per_vector}}}
  absolute_weighted: {parameters: *sizes, data: *weighted, analyses: *absolute}
  absolute_gls: {parameters: *sizes, data: *gls, analyses: *absolute}

  # Optimiser and bounds
  nelder_mead: {analyses: {monte_carlo: {optimiser: nelder_mead}}}
  slsqp: {analyses: {monte_carlo: {optimiser: slsqp}}}
  bounds_10x:
    title: Noise on the totals, with bounds at ten times the truth
    data: *totals
    analyses: *on_totals
    parameters: &tenfold {beta_h: {range: [0, 1]}, beta_v: {range: [0, 2]}, gamma: {range: [0, 1]}}
  bounds_10_percent:
    title: Noise on the totals, with bounds within 10% of the truth
    data: *totals
    analyses: *on_totals
    parameters: {beta_h: {range: [0.09, 0.11]}, beta_v: {range: [0.18, 0.22]}, gamma: {range: [0.09, 0.11]}}

  # The starting guess, drawn at random within the bounds; the paper uses 100 replicates here
  guess_10x:
    parameters: *tenfold
    analyses: &guess {monte_carlo: {replicates: 100, start: random, optimiser: nelder_mead}}
  guess_100x:
    parameters: &hundredfold {beta_h: {range: [0, 10]}, beta_v: {range: [0, 20]}, gamma: {range: [0, 10]}}
    analyses: *guess
  guess_100x_levenberg_marquardt:
    parameters: *hundredfold
    analyses: {monte_carlo: {replicates: 100, start: random}}

claims:
  - &worst
    claim: 21 observations suffice (largest ARE, %)
    source: Figure 1
    scenario: observations_21
    value: monte_carlo.are
    take: max
    published: <= 10
    reasons:
      - text: >
          The paper omits the initial values, and the verdict turns on them. Linearised with SciPy, the largest ARE is
          above 10% when 1% of each population starts infected, as here. It is below 10% for 21 observations and for
          hosts if only vectors start infected, and for vectors if only hosts do.
        shown_by: tests/papers/test_nathe_reasons.py::test_the_initial_values_decide_whether_few_data_suffice
  - <<: *worst
    claim: Before and during the rise the parameters are not identifiable (largest ARE, %)
    source: Figure 2
    rows: scenario
    published: {days_27: "> 10", days_54: "> 10"}
    reasons: []
  - <<: *worst
    claim: One population suffices (largest ARE, %)
    source: Figure 3
    rows: scenario
    published: {hosts: <= 10, vectors: <= 10}
  - &ratio
    claim: Both populations beat hosts alone (ratio of ARE)
    source: Figure 3
    scenario: prevalence
    over: {scenario: hosts}
    value: monte_carlo.are
    columns: {quantity: [beta_h, beta_v, gamma]}
    published: [< 1, < 1, < 1]
  - {<<: *ratio, claim: Both populations beat vectors alone (ratio of ARE), over: {scenario: vectors}}
  - <<: *ratio
    claim: Noise on the daily counts beats noise on the totals (ratio of ARE)
    source: Figure 5
    scenario: cumulative
    over: {scenario: cumulative_totals}
  - <<: *ratio
    claim: Prevalence beats incidence for beta_v and gamma (ratio of ARE)
    source: Figure 5
    over: {scenario: incidence}
    published: [null, < 1, < 1]
  - <<: *ratio
    claim: For hosts alone, noise on the daily counts beats noise on the totals (ratio of ARE)
    source: Figure 6
    scenario: hosts_cumulative
    over: {scenario: hosts_cumulative_totals}
  - <<: *ratio
    claim: For hosts alone, incidence beats prevalence (ratio of ARE)
    source: Figure 6
    scenario: hosts_incidence
    reasons:
      - columns: [beta_v, gamma]
        text: >
          The paper omits the initial values, and the order turns on them. Linearised with SciPy, the ratios for
          beta_v and gamma are above 1 here. That of beta_v is below 1 if 0.1% of each population starts infected, and
          that of gamma if only hosts do.
        shown_by: tests/papers/test_nathe_reasons.py::test_the_initial_values_decide_between_incidence_and_prevalence
  - <<: *ratio
    claim: Weighting by population helps under absolute noise (ratio of ARE)
    source: Figure 8
    scenario: absolute_weighted
    over: {scenario: absolute_ols}
  - <<: *ratio
    claim: Weighting by population helps under relative noise (ratio of ARE)
    source: Figure 8
    scenario: relative_weighted
    over: {scenario: relative_ols}
  - <<: *ratio
    claim: Generalised least squares is better still under relative noise (ratio of ARE)
    source: Figure 8
    scenario: relative_gls
    over: {scenario: relative_weighted}
  - <<: *worst
    claim: Generalised least squares fails under absolute noise (largest ARE, %)
    source: Figure 8
    scenario: absolute_gls
    published: "> 10"
    reasons: []
  - <<: *ratio
    claim: The optimiser makes no difference (ARE over that of Levenberg–Marquardt)
    source: Figure 9
    over: {scenario: prevalence}
    rows: scenario
    published: {nelder_mead: [1, 1, 1], slsqp: [1, 1, 1]}
    within: {decimals: 2}
  - <<: *ratio
    claim: Only bounds close to the truth lower the error (ARE over that with wide bounds)
    source: Figure 10
    over: {scenario: cumulative_totals}
    rows: scenario
    published: {bounds_10x: [1, 1, 1], bounds_10_percent: [< 1, < 1, < 1]}
    within: {decimals: 2}
  - claim: From a poor guess, wide bounds are worse than narrow ones (ratio of ARE of beta_h)
    source: Figure 13
    scenario: guess_100x
    over: {scenario: guess_10x}
    value: monte_carlo.are
    where: {quantity: beta_h}
    published: "> 1"
