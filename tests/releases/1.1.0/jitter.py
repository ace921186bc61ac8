import random


def evaluate(x):
    return x[0] ** 2 + random.gauss(0, 0.01)
