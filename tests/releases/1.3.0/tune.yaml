solver: de
tune: {weight: [0.4, 0.9]}
problems: nonconvex
test_problems: [g08]
max_variables: 2
trials: 2
runs: 2
test_runs: 3
budget: 100*n
