title: Nathe, Phan and Sharma 2022, profile likelihoods on simulated counts
description: >
  Section 5.2.3 of the paper, on our own Poisson draw of daily infections at its true values. The authors' draw is
  another and is not distributed here, so the claims are the paper's conclusions and not its intervals. Shorter
  series are the first days of the longer ones. The paper also counts day 0, which has no infections.
model: nathe_mass_action
steps: [fit, profile]
data:
  host_cases: &counts {simulate: {from: 1, to: 30, noise: poisson}, noise: poisson}
analyses:
  profile: {quantities: [beta_h, beta_v, gamma, R_initial]}

scenarios:
  hosts_15: {data: {host_cases: {simulate: {to: 15}}}}
  hosts_30: {}
  hosts_45: {data: {host_cases: {simulate: {to: 45}}}}
  both_15: {data: {host_cases: &short {simulate: {from: 1, to: 15, noise: poisson}, noise: poisson}, vector_cases: *short}}
  both_30: {data: {vector_cases: *counts}}
  relative:
    title: Hosts for 30 days, wrongly taken to have 30% relative noise
    data: {host_cases: {noise: {kind: relative, sd: 0.3}}}
  constant:
    title: Hosts for 30 days, wrongly taken to have a constant variance
    data: {host_cases: {noise: {kind: normal, sd: 5.7}}}

claims:
  - claim: The profiles cross the simultaneous threshold above
    source: Figures 19, 25 and 30
    value: intervals.upper_end
    where: {threshold: simultaneous}
    rows: scenario
    columns: &parameters {quantity: [beta_h, beta_v, gamma]}
    published:
      hosts_15: &finite [crossing, crossing, crossing]
      hosts_30: *finite
      hosts_45: *finite
      both_15: *finite
      both_30: *finite
      relative: *finite
      constant: *finite
  - &narrower
    claim: Seeing the peak narrows the intervals (upper limit at 30 days over that at 15)
    source: Figure 19
    scenario: hosts_30
    over: {scenario: hosts_15}
    value: intervals.upper
    where: {threshold: simultaneous}
    columns: *parameters
    published: [< 1, < 1, < 1]
  - <<: *narrower
    claim: 15 days of both populations beat 45 of hosts (ratio of upper limits)
    source: Figure 25
    scenario: both_15
    over: {scenario: hosts_45}
  - <<: *narrower
    claim: Assuming relative noise widens the intervals (upper limit with Poisson noise over that)
    source: Figure 30
    over: {scenario: relative}
