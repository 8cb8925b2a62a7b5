"""E(μ) for μ ≥ 0 in the maximal-current phase, from a polynomial P that nearly solves Baxter's relation.

Newton's method finds P and proves nothing. The integral equation is monotone there, so the residual of any P
without zeros in the unit disc bounds the error. See "Baxter's relation" in docs/bounds/current.md.
"""

import math
from typing import Any

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx, fmpq

from masep._core.arithmetic import planned_bits
from masep._core.plan import Obstacle, Offer, Plan
from masep._core.progress import check_clock
from masep._core.results import Lift
from masep._core.work import Work
from masep._current.question import Question
from masep._rates import Rates
from masep._rates.phase import Phase, phase_of
from qfuncs.proving import at_precision, integer_power, powers, widen


def offer(question: Question, mu: fmpq) -> Offer:
    rates, L = question.rates, question.L
    if phase_of(rates) is not Phase.MAXIMAL_CURRENT:
        return Obstacle("current_baxter", "is proved in the maximal-current phase only")

    def branch() -> arb:
        """Return μ, or its image under the Gallavotti–Cohen symmetry."""
        back = rates.gamma * rates.delta / (rates.alpha * rates.beta) * integer_power(arb(rates.q), L - 1)
        return arb(mu) if mu > 0 else back.log() - mu

    size, decay = at_precision(256, lambda: (branch(), float(-arb(rates.q).log()) if rates.q else 1e3))
    if not size > 0:
        return Obstacle(
            "current_baxter",
            "is proved only for a mu with the sign of the current, or the Gallavotti-Cohen image of one",
        )
    # Newton's method first halves its way through the range of |P|, which the proof then loses a few times.
    nats = min(math.pow(float(size) ** 2 * L, 1 / 3) * 2, 1.4 * L) + 4 / decay
    rough = 80 + math.ceil(4 * nats + 3 * float(size))

    def formula(lift: Lift) -> list[arb]:
        def relation(bits: int) -> _Baxter:
            return _Baxter(rates, L, branch(), _degree(L, bits, decay))

        bits, cut = ctx.prec, planned_bits()
        low = min(max(rough, bits // 4), bits)
        guess = at_precision(low, lambda: relation(min(low, cut)).solve(None))
        p, beta = relation(cut).solve(guess)
        # Schur and Cohn's steps lose a few bits each.
        return [at_precision(bits + 12 * len(p), lambda: relation(cut).growth(p, beta))]

    def steps(count: float, bits: int) -> Work:
        n = _degree(L, bits, decay)
        return Work(count * n * n * (4 + n / 40), bits, 6 * n * n)

    guard = math.ceil(14 * nats + 28 / decay + 9 * float(size)) + 4 * L.bit_length()
    return Plan(
        "current_baxter",
        formula,
        lambda bits: steps(6 + nats / 2 + 2 * float(size), rough) + steps(3, bits),
        guard,
    )


def _degree(L: int, bits: int, decay: float) -> int:
    """Beyond the L-th, the coefficients of P fall like q^(k²/8)."""
    return L + 4 + math.ceil(math.sqrt(8 * bits * math.log(2) / decay))


class _Baxter:
    def __init__(self, rates: Rates, L: int, mu: arb, n: int) -> None:
        self._rates, self._mu, self._factor = rates, mu, (2 * mu).exp()
        self._n = n
        q, (total, product) = arb(rates.q), rates.left_pair
        self._ends = arb_poly([1, -total, product]) * arb_poly([1, -rates.s, rates.p])
        self._powers = powers(q, n + 1)
        # By Jacobi's triple product, (q, z², z⁻²) has these coefficients at z^(±2j).
        half = (n - L) // 2
        terms = [
            (-1) ** j * integer_power(q, math.comb(j, 2)) * (1 + integer_power(q, j)) for j in range(half + 1)
        ]
        theta = arb_poly([x for term in terms[:0:-1] + terms for x in (term, 0)])
        self._weight = (theta * arb_poly([0.25, 0.5, 0.25]) ** L).right_shift(L + 2 * half)
        tail = 4 * integer_power(q, math.comb(half + 1, 2))
        self._tail = tail * (1 + L + 2 * half + 2) ** 2 * 2 / (1 - q) ** 3
        self._theta_norm = 4 / (1 - q)

    def growth(self, p: arb_poly, beta: arb) -> arb:
        """Enclose E, given any P and β."""
        s, residual = self._residual(p, beta)
        rates, error = self._rates, _norm(residual) + beta * self._tail
        floor = _least_modulus(s) ** 2 - error
        ceiling = (self._factor * _norm(self._square(p)) + error).max(floor)
        slack = 2 * error / (floor * (1 - rates.q) ** 3)
        if not (beta >= 0 and floor > 0 and slack < 1 and _least_modulus(p) > 0):
            return arb.nan()
        slope = (rates.alpha + rates.gamma) * (self._mu + 1).exp()
        value = (p.derivative()(-1) / p(-1) - s.derivative()(-1) / s(-1)) * (1 - rates.q) / 2
        growth: arb = widen(
            value, slack * (2 * (ceiling / floor) ** 2 + beta * self._theta_norm / floor + slope)
        )
        return growth

    def _square(self, p: arb_poly) -> arb_poly:
        """Return the terms of p(z)·p(1/z) from z⁰ on."""
        return (p * arb_poly(p.coeffs()[::-1])).right_shift(p.degree())

    def _scaled(self, p: arb_poly) -> arb_poly:
        return arb_poly([c * power for c, power in zip(p.coeffs(), self._powers, strict=False)])

    def _residual(self, p: arb_poly, beta: arb) -> tuple[arb_poly, arb_poly]:
        s = self._ends * self._scaled(p)
        return s, self._square(p) * self._factor - self._square(s) - self._weight * beta

    def _at_zero(self) -> tuple[arb_poly, arb]:
        """Return P and β for μ = 0, where P(z) = A(z)·P(qz)."""
        n, ends = self._n, self._ends
        start = [arb(1)]
        for k in range(1, n + 1):
            terms = (ends[i] * start[k - i] * self._powers[k - i] for i in range(1, min(k, 4) + 1))
            start.append((sum(terms) / (1 - self._powers[k])).mid())
        return arb_poly(start), arb(0)

    def solve(self, guess: tuple[arb_poly, arb] | None) -> tuple[arb_poly, arb]:
        n, ends, (p, beta) = self._n, self._ends, guess or self._at_zero()
        rows, columns = np.ogrid[: n + 1, : n + 1]

        def folded(polynomial: arb_poly, origin: int) -> Any:
            terms = np.array(
                [polynomial[i + origin] if i >= -origin else arb(0) for i in range(-n, 2 * n + 1)]
            )
            return terms[n + columns + rows] + terms[n + columns - rows]

        last = arb.pos_inf()
        for _ in range(2 * ctx.prec):
            check_clock()
            s, residual = self._residual(p, beta)
            jacobian = folded(p * self._factor, 0)
            jacobian -= folded(s * arb_poly([ends[4 - i] for i in range(5)]), 4) * np.array(self._powers)
            jacobian[:, 0] = [-self._weight[k] for k in range(n + 1)]  # β is unknown, and P(0) is not
            right_side = arb_mat([[residual[k]] for k in range(n + 1)])
            step = arb_mat(jacobian.tolist()).solve(right_side, nonstop=True, algorithm="approx").entries()
            beta, p = (
                (beta - step[0]).mid(),
                arb_poly([1, *((p[k] - step[k]).mid() for k in range(1, n + 1))]),
            )
            size = (sum(map(abs, step[1:])) / _norm(p)).mid()
            if not size > arb(2) ** -(ctx.prec // 2) or last < size < 2**-40:  # rounding has taken over
                break
            last = size
        return p, beta


def _norm(half: arb_poly) -> arb:
    """Bound a symmetric Laurent polynomial, given from z⁰ on, and its first two derivatives in the angle."""
    return 2 * sum((abs(c) * (1 + k) ** 2 for k, c in enumerate(half.coeffs())), arb(0)).upper()


def _least_modulus(polynomial: arb_poly) -> arb:
    """Bound |p| on the closed unit disc from below by Schur and Cohn's steps, or return 0."""
    terms, bound = polynomial.coeffs(), arb(1)
    while len(terms) > 1:
        check_clock()
        k = terms[-1] / terms[0]
        if not abs(k) < 1:
            return arb(0)
        terms = [x - k * y for x, y in zip(terms[:-1], reversed(terms), strict=False)]
        bound /= 1 + abs(k)
    return (bound * terms[0]).abs_lower()  # never negative, since the caller squares it
