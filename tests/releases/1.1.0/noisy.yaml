variables: {a: [-1, 1]}
function: jitter.py:evaluate
noisy: true
budget: 60
