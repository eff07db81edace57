title: SEIR, 150 days of simulated cases, by least squares
model: seir
data:
  cases: {simulate: {from: 1, to: 150, step: 1, noise: poisson}}
