"""Tells a drift from a step. Wind, gear and speed change a measure in steps; water and ice do so steadily."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from appliance.common.state import Rows, Stateful

SAMPLE_S = 15
LONGEST_SPAN_S = 2 * 3600
SPANS = 4  # one step or two cannot make each of four spans differ from the one before
PER_MINUTE = 60 // SAMPLE_S
LEAST_SHARE = 0.17  # of the whole move, from each span to the next: half of an even share


class Drift(NamedTuple):
    amount: float
    duration_s: float


class Trend(Stateful):
    """Hours of one slow measure. The time for which it was unknown is left out."""

    _values: Rows
    _due_s: float

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._values = np.empty(0)
        self._due_s = -math.inf

    def add(self, now_s: float, value: float) -> bool:
        """Says whether the value was kept, and so whether there is anything new to judge."""
        if now_s < self._due_s or not math.isfinite(value):
            return False
        self._due_s = now_s + SAMPLE_S
        self._values = np.append(self._values[-SPANS * LONGEST_SPAN_S // SAMPLE_S :], value)
        return True

    def by_the_minute(self, greatest: float) -> tuple[float, ...]:
        """Short enough to save every half minute."""
        minutes = self._values[len(self._values) % PER_MINUTE :].reshape(-1, PER_MINUTE)
        return tuple(minutes.mean(axis=1).clip(-greatest, greatest).round(3).tolist())

    def put_before(self, by_the_minute: Sequence[float]) -> None:
        self._values = np.append(np.repeat(by_the_minute, PER_MINUTE), self._values)

    def drifts(self, side: float, shortest_span_s: int, quantile: float) -> Iterator[Drift]:
        """Each even move towards `side` that ends now, the shortest first. It follows that quantile."""
        count = shortest_span_s // SAMPLE_S
        while SPANS * count <= len(self._values):
            spans = side * self._values[-SPANS * count :].reshape(SPANS, count)
            spans.sort()
            levels = spans[:, int(quantile * (count - 1))].tolist()
            amount = levels[-1] - levels[0]
            if min(later - earlier for earlier, later in pairwise(levels)) > LEAST_SHARE * abs(amount):
                yield Drift(amount, (SPANS - 1) * count * SAMPLE_S)
            count *= 2
