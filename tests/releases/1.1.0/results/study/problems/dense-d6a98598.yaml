# A matrix that is multiplied as one.
constants: {n: 30, A: {file: matrix.csv}}
variables: {x: {bounds: [0, 1], size: n}}
maximize: sum(x)
subject_to:
  - sum(A[i, j]*x[j] for j = 1..n) <= 40 for i = 1..n
