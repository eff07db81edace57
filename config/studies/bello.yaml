title: Dengue in Bello, 2009 to 2011
description: >
  The three models of Lizarralde-Bejarano et al. 2020, fitted as in the paper: by least squares, to 63 weekly
  running totals of reported cases. The counts are downloaded from the authors' deposit.
model: bello_adult
data:
  total_cases:
    file:
      url: https://raw.githubusercontent.com/drojasd/identifiabilityPaperPlos/b8e515f238e65324adff0c47b26df7e05bf166d5/ArticleResults/Results7.mat
      sha256: b24a26ac04504e4b7bf159757efa9671bab0e78c3ff663fe7503f69106061d69
    time: xdata
    value: ydata2
    counts: cumulative
analyses:
  structural: {deadline: 0}  # local verdicts only: the global test does not finish on these models
  monte_carlo: {noise: relative, levels: [0.01, 0.1]}  # drawn on the weekly counts, then summed
scenarios:
  adult:
    title: Adult mosquitoes only (model 3)
  aquatic:
    title: One aquatic stage (model 2)
    model: bello_aquatic
  full:
    title: Eggs, larvae and pupae (model 1)
    model: bello_full
  adult_fixed:
    title: Adult mosquitoes only, with M_e(0) fixed
    description: Fixing one mosquito number removes the adult model's only structural non-identifiability.
    parameters: {M_e0: 44.6}
