title: Ebola in Nigeria, 2014
description: Daily onsets and deaths, downloaded from the repository of Althaus et al. 2015.
model: models/ebola_nigeria.yaml
data:
  cases:
    file: &counts
      url: https://raw.githubusercontent.com/calthaus/Ebola/21df8378bb695e5719a59a036831cbd3512415fe/Nigeria%20(Epidemics%202015)/Ebola_outbreak_Nigeria_data.csv
      sha256: ad91eaebfe033f75bb01764b0ea087197f6e4bd337e012b73fa9c85004fe17c1
    time: Date
    value: Cases
    noise: poisson
  deaths: {file: *counts, time: Date, value: Deaths, noise: poisson}
