import json
import sys
from math import pi

radius, height = json.load(sys.stdin)["x"]
area = 2 * pi * radius * (radius + height)
print(json.dumps({"f": area, "g": [1000 - pi * radius**2 * height]}))
