title: Catalytic model of a serosurvey
description: >
  Time is age. Everybody is born susceptible, meets a force of infection that has not changed over the years,
  and stays seropositive for life. The force is a polynomial in age, and is constant while b2 and b3 are 0.
time_unit: year
parameters:
  b1: {range: [0.001, 1], value: 0.05, description: Force of infection at birth, unit: per year}
  b2: 0
  b3: 0
flows:
  infection: {from: S, to: R, rate: (b1 + 2 * b2 * t + 3 * b3 * t^2) * S}
initial: {S: 1}
observables:
  seropositive: {prevalence: R, description: Share with antibodies}
