name: study
solvers: [sqp-de, mag-es]
problems: [./*.nl, ./plant.yaml, ./any.yaml, ./dense.yaml]
best_known: known.solu
start: {disc: [0.5, 0]}
runs: 2
budget: 300
