# The four papers at their own sample sizes: `make papers`. docs/reproduction.md has the outcome.
studies:
  - config/studies/bello_paper.yaml  # downloads the authors' counts
  - config/studies/kaohsiung_paper.yaml
  - config/studies/roosa.yaml
  - config/studies/nathe_tables.yaml
  - config/studies/nathe_vector_host.yaml
  - config/studies/nathe_sir.yaml
  - config/studies/nathe_profiles.yaml
  - config/studies/nathe_structure.yaml
  - config/studies/nathe_structure_mass_action.yaml
effort: standard  # for the counts that a paper does not state
