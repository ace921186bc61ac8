variables: {radius: [1, 10], height: [1, 30]}
program: [python3, -S, simulate.py]
inequalities: [capacity]
isolate: true
start: [6, 10]
budget: 6
