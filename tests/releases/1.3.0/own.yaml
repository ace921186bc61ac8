name: own
solvers: [{program: [python3, sampler.py], label: sampler, params: {points: 3}, timeout: 60}]
problems: [./root.yaml, g24+permuted]
runs: 2
budget: 10*n
