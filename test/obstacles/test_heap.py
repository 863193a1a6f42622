"""The heap that compiled searches share."""

import heapq

import numpy as np

from rs_planner.obstacles.heap import insert, remove_least


def test_entries_come_out_whole_and_in_the_order_of_their_keys():
    random, reference = np.random.default_rng(0), []
    heap = np.zeros(600, [("key", "f8"), ("square", "f8")])
    for step in range(1000):
        if not reference or random.random() < (0.7 if step < 500 else 0.2):
            key = float(random.integers(40))
            heap[insert(heap, len(reference), key)]["square"] = key * key
            heapq.heappush(reference, key)
        else:
            assert heap[0].item() == (reference[0], reference[0] ** 2)
            remove_least(heap, len(reference))
            heapq.heappop(reference)
