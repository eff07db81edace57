title: Nathe, Phan and Sharma 2022, structural variants of the scaled model
description: >
  Section 5.1 of the paper, in the form that it prints there. A scenario's name gives what is known, then what is observed:
  prevalence (I) or cumulative infections (C), of hosts (h), of vectors (v) or of both. Initial states are unknown. Most of
  the paper's verdicts are colours in its tables; the claims are the two tables and the statements that are legible as text.
model: nathe_scaled
steps: [structural]
analyses:
  structural: {initial: unknown, deadline: 2}

scenarios:
  # Nothing is known
  none_I: &none {data: &I {infected_hosts: {}, infected_vectors: {}}, estimate: [beta_h, beta_v, gamma, mu_h, mu_v, Pi_h, Pi_v]}
  none_Ih: {<<: *none, data: &Ih {infected_hosts: {}}}
  none_Iv: {<<: *none, data: &Iv {infected_vectors: {}}}
  none_C: {<<: *none, data: &C {host_total: {}, vector_total: {}}}
  none_Ch: {<<: *none, data: &Ch {host_total: {}}}
  none_Cv: {<<: *none, data: &Cv {vector_total: {}}}
  # Births equal the death rates
  tied_I: &tied {data: *I, parameters: {tied: 1}, estimate: [beta_h, beta_v, gamma, mu_h, mu_v]}
  tied_Ih: {<<: *tied, data: *Ih}
  tied_Iv: {<<: *tied, data: *Iv}
  tied_C: {<<: *tied, data: *C}
  tied_Ch: {<<: *tied, data: *Ch}
  tied_Cv: {<<: *tied, data: *Cv}
  # mu_h and mu_v are known
  mu_I: &mu {data: *I, estimate: [beta_h, beta_v, gamma, Pi_h, Pi_v]}
  mu_Ih: {<<: *mu, data: *Ih}
  mu_Iv: {<<: *mu, data: *Iv}
  mu_C: {<<: *mu, data: *C}
  mu_Ch: {<<: *mu, data: *Ch}
  mu_Cv: {<<: *mu, data: *Cv}
  # mu_h, mu_v and gamma are known
  mu_gamma_I: &mu_gamma {data: *I, estimate: [beta_h, beta_v, Pi_h, Pi_v]}
  mu_gamma_Ih: {<<: *mu_gamma, data: *Ih}
  mu_gamma_Iv: {<<: *mu_gamma, data: *Iv}
  mu_gamma_C: {<<: *mu_gamma, data: *C}
  mu_gamma_Ch: {<<: *mu_gamma, data: *Ch}
  mu_gamma_Cv: {<<: *mu_gamma, data: *Cv}
  # mu_h, mu_v, Pi_h and Pi_v are known
  mu_pi_I: &mu_pi {data: *I, estimate: [beta_h, beta_v, gamma]}
  mu_pi_Ih: {<<: *mu_pi, data: *Ih}
  mu_pi_Iv: {<<: *mu_pi, data: *Iv}
  mu_pi_C: {<<: *mu_pi, data: *C}
  mu_pi_Ch: {<<: *mu_pi, data: *Ch}
  mu_pi_Cv: {<<: *mu_pi, data: *Cv}
  # Pi_h and Pi_v are known
  pi_I: &pi {data: *I, estimate: [beta_h, beta_v, gamma, mu_h, mu_v]}
  pi_Ih: {<<: *pi, data: *Ih}
  pi_Iv: {<<: *pi, data: *Iv}
  pi_C: {<<: *pi, data: *C}
  pi_Ch: {<<: *pi, data: *Ch}
  pi_Cv: {<<: *pi, data: *Cv}
  # Only the initial states are known
  initial_Ih: &initial {<<: *none, data: *Ih, analyses: {structural: {known_initial: [S_h, I_h, S_v, I_v]}}}
  initial_Iv: {<<: *initial, data: *Iv}
  initial_Ch: {<<: *initial, data: *Ch}
  initial_Cv: {<<: *initial, data: *Cv}

claims:
  - &table
    claim: Not identifiable, with mu_h, mu_v and gamma known
    source: Section 5.1.3
    value: structural.quantity
    where: {local: nonidentifiable, quantity: not R_initial}  # the tables leave out derived values
    rows: scenario
    published:
      mu_gamma_I: []
      mu_gamma_Ih: &from_hosts [Pi_v, beta_h, S_v(0), I_v(0)]
      mu_gamma_Iv: &from_vectors [Pi_h, beta_v, S_h(0), I_h(0)]
      mu_gamma_C: []
      mu_gamma_Ch: *from_hosts
      mu_gamma_Cv: *from_vectors
    reasons:
      - &form
        rows: [mu_gamma_Ih, mu_gamma_Iv, mu_gamma_Ch, mu_gamma_Cv]
        text: >
          The paper prints the scaled form, but this verdict fits its mass-action form. Only there does a lower
          transmission rate make up for a larger unobserved population.
        shown_by: tests/papers/test_nathe_reasons.py::test_only_under_mass_action_does_a_rate_make_up_for_a_population
  - claim: From vector prevalence, with mu_h and mu_v known (the exact-rank verdicts, which the paper's SIAN runs contradict)
    source: Section 5.1.3
    scenario: mu_Iv
    value: structural.local
    rows: quantity
    published: {Pi_v: identifiable, S_v(0): identifiable, beta_v: nonidentifiable}
    reasons:
      - {<<: *form, rows: [beta_v]}
  - <<: *table
    claim: Not identifiable, with known initial states
    published: {initial_Ih: [], initial_Iv: [], initial_Ch: [], initial_Cv: []}
    reasons: []
