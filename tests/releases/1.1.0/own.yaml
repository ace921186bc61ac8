name: own
solvers: [./one_run.py:optimize]
problems: [./can-program.yaml]
runs: 2
