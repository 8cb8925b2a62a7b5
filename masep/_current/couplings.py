"""The kernel between the nodes and the poles of the contour. See "The sum" in docs/bounds/current.md."""

import math
from collections import Counter
from functools import cache
from itertools import product
from typing import NamedTuple

from flint import acb, arb, arb_mat, arb_poly, arb_series, fmpq

from masep._core.progress import tracked
from masep._current.weight import Kernel
from qfuncs import ball
from qfuncs.proving import Scalar


class Pole(NamedTuple):
    """The pole at u·q^k, where u is the parameter of this family."""

    family: int
    k: int
    z: arb
    # For each family that has this pole, its own k.
    shared: dict[int, int]
    is_beyond_rim: bool


class Couplings:
    """The kernel between all nodes and poles, which takes R to V."""

    def __init__(self, kernel: Kernel, poles: list[Pole], rule: ball.TrapezoidRule, nodes: range) -> None:
        self._poles, self._length = poles, kernel.length
        # The largest pole of each family, and the number of its poles.
        counts = Counter(pole.family for pole in poles)
        self._families = {pole.family: (pole.z, counts[pole.family]) for pole in poles if not pole.k}

        @cache
        def on_circle(steps: int) -> arb:
            sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * steps, rule.count))
            return kernel.on_circle(acb(cosine, sine))

        # Between nodes the kernel depends on the difference and on the sum of their numbers.
        self._by_difference = arb_poly([on_circle(abs(m)) for m in range(1 - len(nodes), len(nodes))])
        sums = tracked(range(2 * nodes.start + 1, 2 * nodes.stop), "kernel")
        self._by_sum = arb_poly([on_circle(min(m, rule.count - m)) for m in sums])
        rows = [self._node_row(kernel, rule.node(j)) for j in tracked(nodes, "kernel")] if poles else []
        self._to_nodes = arb_mat(len(nodes), len(poles) * kernel.length, [x for row in rows for x in row])
        self._from_nodes = self._to_nodes.transpose()
        self._between_poles = self._pole_matrix(kernel)

    def _node_row(self, kernel: Kernel, node: acb) -> list[arb]:
        series = (x for top, count in self._families.values() for x in kernel(top / node, count))
        return [2 * x[i].real for x in series for i in range(self._length)]

    def _pole_matrix(self, kernel: Kernel) -> arb_mat:
        poles, length, quotients, products = self._poles, self._length, {}, {}
        for (u, (z, rows)), (w, (y, columns)) in product(self._families.items(), repeat=2):
            count, steps = rows + columns - 1, 1 - columns
            quotients[u, w] = kernel(z / y * kernel.q**steps, count, steps if u == w else None)
            products[u, w] = kernel(z * y, count)
        matrix = arb_mat(len(poles) * length, len(poles) * length)
        for row, to in enumerate(tracked(poles, "kernel")):
            for column, source in enumerate(poles):
                below = quotients[to.family, source.family][
                    to.k - source.k + self._families[source.family][1] - 1
                ]
                above = products[to.family, source.family][to.k + source.k]
                for i, j in product(range(length), repeat=2):
                    if i + j < length - 1:
                        entry = (-1) ** j * below[i + j] + above[i + j]
                        matrix[row * length + i, column * length + j] = math.comb(i + j, i) * entry
        return matrix

    def __call__(self, values: list[arb], local: list[Scalar], depth: int) -> tuple[list[arb], list[Scalar]]:
        """Return V at the nodes and t^depth·V at the poles, given the weighted R there in the same form."""
        count, length = len(values), self._length
        residues = [series[depth - 1 - j] if j < depth else 0 for series in local for j in range(length)]
        column = arb_mat(len(residues), 1, residues)
        folded = self._by_difference * arb_poly(values) + self._by_sum * arb_poly(values[::-1])
        to_nodes = [folded[count - 1 + j] + x for j, x in enumerate((self._to_nodes * column).entries())]
        regular = (self._between_poles * column + self._from_nodes * arb_mat(count, 1, values)).entries()
        to_poles = []
        for index, to in enumerate(self._poles):
            terms = [arb(0)] * depth + regular[index * length : (index + 1) * length - depth]
            # The kernel's own poles bring the singular part of R from the larger poles of the family, and
            # its regular part from the smaller ones.
            for source, series in zip(self._poles, local, strict=True):
                if source.family == to.family and source.k != to.k:
                    for i in range(depth) if source.k < to.k else range(depth, length):
                        terms[i] += series[i]
            to_poles.append(arb_series(terms, prec=length))
        return to_nodes, to_poles
