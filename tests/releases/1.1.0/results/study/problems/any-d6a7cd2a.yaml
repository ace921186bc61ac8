# No objective.
variables: {a: [-2, 2], b: [-2, 2]}
subject_to: [a^2 + b^2 <= 1, a + b >= 1]
