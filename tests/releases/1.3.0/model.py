import math


def evaluate(x):
    a, b = x
    return (math.sqrt(a) - 1) ** 2 + b * b, [a + b - 0.5]  # it raises ValueError where a < 0
