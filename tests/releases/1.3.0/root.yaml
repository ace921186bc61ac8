variables: {a: [-1, 2], b: [-2, 2]}
function: model.py:evaluate
inequalities: [edge]
