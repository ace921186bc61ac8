"""A solver as a program: it samples the box, a few points to a line."""

import random
import sys

points = int(sys.argv[1].removeprefix("--points="))
sizes, lower, upper, _steps, _start = (input().split() for _ in range(5))
random.seed(int(sizes[4]))
box = list(zip(map(float, lower), map(float, upper), strict=True))
while True:
    print(*(random.uniform(*ends) for ends in box * points), flush=True)
    if not sys.stdin.readline():
        break
