title: Nathe, Phan and Sharma 2022, what changes the SIR errors
description: >
  Section 5.2.2 of the paper: daily prevalence for 50 days with 10% relative noise, refitted by ordinary least squares
  from a poor guess, with one thing changed in each scenario. The paper omits the initial values; here 1% are infectious,
  as in its vector–host model. It gives these results as figures, so the claims are the statements of its text.
model: sir
parameters: {N: 1000, I0: 10, rho: 1, beta: {range: [0, 100], value: 0.5}, gamma: {range: [0, 100], value: 0.25}}
steps: [monte_carlo]
data:
  ill: {simulate: {from: 0, to: 50, noise: &noise {kind: relative, sd: 0.1}}}
start: 0
analyses:
  monte_carlo: {replicates: 1000, noise: *noise, start: {beta: 0.1, gamma: 0.1}}

scenarios:
  prevalence: {title: Daily prevalence}
  observations_3: {data: {ill: {simulate: {step: 25}}}}
  days_5:
    title: 51 observations before the rise
    data: {ill: {simulate: {to: 5, step: 0.1}}}
  incidence: {data: {ill: null, cases: &counts {simulate: {from: 1, to: 50, noise: *noise}}}}
  cumulative:
    title: Running totals, with noise on the daily counts
    data: &total {ill: null, total: *counts}
  cumulative_totals:
    title: Running totals, with noise on the totals
    data: *total
    analyses: {monte_carlo: {draw_on: totals}}
  relative_gls:
    data: &gls {ill: {noise: {kind: relative, sd: 0.1, objective: gls}}}
  absolute_ols:
    analyses: &absolute {monte_carlo: {noise: {kind: normal, sd: 10}}}  # 10% of a tenth of the population
  absolute_gls: {data: *gls, analyses: *absolute}
  nelder_mead: {analyses: {monte_carlo: {optimiser: nelder_mead}}}

claims:
  - <<: &are {value: monte_carlo.are, columns: {quantity: [beta, gamma]}, published: [<= 10, <= 10]}
    claim: Three observations suffice (ARE, %)
    source: Figure 1
    scenario: observations_3
    reasons:
      - text: Ours probably misses this limit by Monte Carlo error alone.
  - <<: *are
    claim: Before the rise the parameters are not identifiable (ARE, %)
    source: Figure 2
    scenario: days_5
    published: ["> 10", "> 10"]
  - &ratio
    <<: *are
    claim: Noise on the daily counts beats noise on the totals (ratio of ARE)
    source: Figure 4
    scenario: cumulative
    over: {scenario: cumulative_totals}
    published: [< 1, < 1]
  - {<<: *ratio, claim: Prevalence beats incidence (ratio of ARE), scenario: prevalence, over: {scenario: incidence}}
  - <<: *ratio
    claim: Generalised beats ordinary least squares under relative noise (ratio of ARE)
    source: Figure 7
    scenario: relative_gls
    over: {scenario: prevalence}
  - <<: *are
    claim: Under absolute noise ordinary least squares works, and generalised does not (ARE, %)
    source: Figure 7
    rows: scenario
    published: {absolute_ols: [<= 10, <= 10], absolute_gls: ["> 10", "> 10"]}
  - <<: *ratio
    claim: The optimiser makes no difference (ARE over that of Levenberg–Marquardt)
    source: Figure 9
    scenario: nelder_mead
    over: {scenario: prevalence}
    published: [1, 1]
    within: {decimals: 2}
