"""A greedy knapsack with Dantzig's bound. The file has the capacity, and then a profit and a weight for each item."""

import json
import sys
from pathlib import Path

room, *numbers = map(int, Path(sys.argv[1]).read_text().split())
items = sorted(zip(numbers[::2], numbers[1::2], strict=True), key=lambda item: item[0] / item[1], reverse=True)
packed, bound = 0, None
for profit, weight in items:
    if weight <= room:
        packed, room = packed + profit, room - weight
    elif bound is None:
        bound = packed + profit * room / weight
print(json.dumps({"objective": packed, "upper_bound": packed if bound is None else bound, "items": len(items)}))
