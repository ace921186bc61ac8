name: study
solvers: [auto, slsqp, cobyla]
problems: [./market.yaml, g24]
variations: [plain, off-centre, noisy]
runs: 2
budget: 20*n
