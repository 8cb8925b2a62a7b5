"""The points of a sweep that have no row yet."""

from bisect import bisect_right
from itertools import accumulate


class Pending:
    """A set of integers held as runs. Rows arrive nearly in order, so there are few, however many points."""

    def __init__(self, size: int) -> None:
        # The runs are [edges[0], edges[1]), [edges[2], edges[3]), …
        self._edges = [0, size]
        self._before: list[int] = []

    def discard(self, point: int) -> bool:
        """Remove a point, and tell whether it was there."""
        position = bisect_right(self._edges, point)
        if position % 2 == 0:
            return False
        start, stop = self._edges[position - 1 : position + 1]
        left = [start, point] if start < point else []
        right = [point + 1, stop] if point + 1 < stop else []
        self._edges[position - 1 : position + 1] = left + right
        self._before = []
        return True

    def __len__(self) -> int:
        return self._counts()[-1]

    def __getitem__(self, rank: int) -> int:
        """Return the point that has ``rank`` pending points before it."""
        before = self._counts()
        run = bisect_right(before, rank) - 1
        return self._edges[2 * run] + rank - before[run]

    def _counts(self) -> list[int]:
        """Return the number of points before each run, and last the number in all."""
        if not self._before:
            runs = zip(self._edges[::2], self._edges[1::2], strict=True)
            self._before = list(accumulate((stop - start for start, stop in runs), initial=0))
        return self._before
