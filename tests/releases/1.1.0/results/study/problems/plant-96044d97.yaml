# What a formula file could newly say: data, names, matrices, permutations and open bounds.
data: metals.csv
constants:
  n: 4
  distance: {file: distances.csv}
  fee: {steel: 1, titanium: 3}
variables:
  choice: {values: metal}
  order: {type: permutation, size: n}
  ship: {bounds: [0, 5], size: [2, 2]}
  area: [0.5, .inf]
start: {area: 2}
define:
  sent[i]: sum(ship[i, j] for j = 1..2) for i = 1..2
minimize: price[choice]*area + fee[choice] + sum(distance[order[i], order[i+1]] for i = 1..n-1)
subject_to:
  strength: area*if(choice == steel, 1, 2) ≥ 1.5
  demand: sent[i] >= i for i = 1..2
