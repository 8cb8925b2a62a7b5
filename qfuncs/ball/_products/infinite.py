"""(a; q)∞, its logarithm and its derivatives, for one q and any ball a.

The identities that reduce a large a or a large n are in docs/bounds/qfuncs.md, "Large a and large n".
"""

import math
from collections.abc import Callable
from functools import cached_property, partial
from operator import add
from typing import TypeVar

from flint import acb, acb_poly, arb, arb_poly, ctx

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Ball, Operand, Scalar, is_exact, squared_modulus, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs._core.precision import at_precision
from qfuncs.ball._products.eta import euler_by_eta
from qfuncs.ball._products.euler_series import EulerProduct
from qfuncs.ball._products.polylog_sums import FACTOR_COST, PolylogSums
from qfuncs.ball._products.polylogarithm import polylogarithm
from qfuncs.ball._support.arithmetic import integer_power, is_complex, unknown
from qfuncs.ball._support.estimates import HUGE, check_work, estimate_log
from qfuncs.ball._support.powers_of_q import is_on_circle
from qfuncs.ball._support.progression import Progression

# Up to this |q|, Euler's series after a few single factors is the fastest method.
_EULER_MODULUS = 0.95
# Numbers of terms are chosen for at least this precision, as their estimates are asymptotic.
_FEWEST_BITS = 30
# Up to this |a| so few factors have |a q^k| > 1 that they are taken singly, without counting them.
_NO_REVERSAL = arb(2)
# A ball a gets no finite enclosure if its largest and least modulus are more powers of q apart than this.
_MAX_SPREAD = 10_000
# The time of a logarithm, in products.
_LOGARITHM_COST = 30
_ADVICE = "ask for fewer digits, or move |q| away from 1"

_Result = TypeVar("_Result")


def bits_near_circle(q: Scalar) -> int:
    """Return the bits lost to |q| being near 1: the logarithm of (a; q)∞ moves like 1/(1−|q|)² with q."""
    gap = abs(arb(1 - squared_modulus(q))) if is_exact(q) else (1 - abs(q)).abs_lower()
    return 2 * math.ceil(-min(0, estimate_log(gap)) / math.log(2)) + 10 if gap > 0 else 0


class InfiniteProduct:
    """The work that depends only on q. Methods take balls, and are to be called through ``run``.

    Tables are filled when first needed and then kept, so ``run`` sees that they get the full precision.
    """

    def __init__(self, q: Scalar) -> None:
        self._bits = ctx.prec
        self._nats = max(self._bits, _FEWEST_BITS) * math.log(2)
        self.q: Ball = to_ball(q)
        modulus = float(self.q.abs_upper())
        self._euler_function: Ball | None = None
        self._log_reciprocal: Scalar = None
        self.converges = True
        self.euler = EulerProduct(q, self.q, modulus, self._nats) if modulus <= _EULER_MODULUS else None
        # On a wide ball, Euler's series is much tighter than the modular transformations.
        self.suits_eta = not self.euler or is_exact(q) or q.is_exact()
        if self.euler:
            return
        if is_on_circle(q) or (squared_modulus(q) > 1 if is_exact(q) else q.abs_lower() >= 1):
            raise DomainError(f"q must have |q| < 1 for an infinite product, not q = {abbreviate(q)}")
        self._bits += bits_near_circle(q)
        self.q = self.run(lambda: to_ball(q))
        self.converges = self.run(lambda: self.q.is_finite() and self.q.abs_upper() < 1)

    def run(self, compute: Callable[[], _Result]) -> _Result:
        """Call ``compute()`` with at least the bits that this object was made for."""
        return at_precision(self._bits, compute) if ctx.prec < self._bits else compute()

    def enclose(self, a: Operand) -> Ball:
        """Enclose (a; q)∞ for an exact number or a ball. This method needs no ``run``."""
        if ctx.prec < self._bits:
            return at_precision(self._bits, lambda: self.value(to_ball(a)))
        return self.value(a if type(a) is acb else to_ball(a))

    def value(self, a: Ball) -> Ball:
        """Enclose (a; q)∞."""
        size = a.abs_upper()
        if self.euler and size <= _NO_REVERSAL:
            return self.euler.value(a, size)
        if not (self.converges and a.is_finite()):
            return unknown(a, self.q)
        if size > 1:
            large = self._count_large(a)
            if large is None:
                return unknown(a, self.q)
            if large:
                return self._reversed(a, large) * self._unreduced(a * integer_power(self.q, large))
        return self._unreduced(a)

    def euler_function(self) -> Ball:
        """Enclose (q; q)∞."""
        if self._euler_function is None:
            modular = euler_by_eta(self.q) if self.converges and self.suits_eta else arb.nan()
            self._euler_function = modular if modular.is_finite() else self.value(self.q)
        return self._euler_function

    def log_reciprocal_euler_function(self) -> Scalar:
        """Enclose −log (q; q)∞, for q > 0."""
        if self._log_reciprocal is None:
            self._log_reciprocal = self.polylog_sum(self.q, 0)
        return self._log_reciprocal

    def finite(self, a: Ball, n: int) -> Ball:
        """Enclose (a; q)_n at a cost that does not grow with n."""
        if not (self.converges and a.is_finite()):
            return unknown(a, self.q)
        large = self._count_large(a, n)
        if large is None:
            return unknown(a, self.q)
        head = self._reversed(a, large) if large else 1
        a, n = a * integer_power(self.q, large), n - large
        # The factors with |a q^k| near 1 are taken singly, so that the quotient has no zero below the line.
        single = min(n, max(0, math.ceil(self._steps_to_circle(a.abs_upper()))) + 1)
        check_work(single, _ADVICE)
        head *= self._progression.product(a, single)
        return head * self._quotient(a * integer_power(self.q, single), n - single) if n > single else head

    def polylog_sum(self, a: Ball, order: int) -> Scalar:
        """Enclose Σ_k Li_(1−order)(a q^k), for any order ≥ 0. Order 0 needs q > 0."""
        large = self._count_large(a) if self.converges and a.is_finite() else None
        if large is None:
            return unknown(a, self.q)
        if not large:
            return self._unreduced_sum(a, order)
        a_after = a * integer_power(self.q, large)
        mirrored = self._unreduced_sum(self.q / a_after, order) - self._unreduced_sum(self.q / a, order)
        if order:  # Li_(1−s)(y) = (−1)^s Li_(1−s)(1/y), less 1 for s = 1
            head = (-1) ** order * mirrored - (large if order == 1 else 0)
        else:  # log(1−y) = log(−y) + log(1 − 1/y)
            head = mirrored - large * (-a).log() - large * (large - 1) // 2 * self.q.log()
        return head + self._unreduced_sum(a_after, order)

    def taylor(self, a: Scalar, length: int) -> list[Scalar]:
        """Enclose the first ``length`` Taylor coefficients of (x; q)∞ at x = a."""
        if not (self.converges and a.is_finite()) or self._too_wide(a):
            return [unknown(a, self.q)] * length
        peeled, terms = self._sums.taylor_split(a)
        check_work(length * (peeled + terms), _ADVICE)
        polynomial: Scalar = acb_poly if is_complex(a, self.q) else arb_poly
        scale = integer_power(self.q, peeled)
        logs = self._sums.series.taylor(a * scale, length, terms)
        logs = [-c * integer_power(scale, j) for j, c in enumerate(logs)]
        rest = [logs[0].exp()]
        for n in range(1, length):
            rest.append(sum(j * logs[j] * rest[n - j] for j in range(1, n + 1)) / n)
        product = polynomial(rest)
        if peeled:
            product *= self._progression.fold(
                arb(1),
                peeled,
                lambda power: polynomial([1 - a * power, -power]),
                lambda left, right: (left * right).truncate(length),
            )
        return [product[j] for j in range(length)]

    @cached_property
    def cost(self) -> float:
        """The number of single factors that take as long as one evaluation with |a| = 1."""
        return self.euler.cost() if self.euler else self._sums.plan(arb(1)).cost / FACTOR_COST

    @cached_property
    def _progression(self) -> Progression:
        return self.euler.progression if self.euler else Progression(self.q)

    @cached_property
    def _sums(self) -> PolylogSums:
        return PolylogSums(self.q, self._nats)

    def _steps_to_circle(self, size: arb) -> float:
        """Estimate the k at which size·|q|^k is 1, or return 0 if size is below that already."""
        if not size > 1:
            return 0
        if self.euler:
            return estimate_log(size) / self.euler.decay
        return min(HUGE, float(size.log() / self._sums.decay))

    def _too_wide(self, a: Ball) -> bool:
        return self._steps_to_circle(a.abs_upper() / a.abs_lower().max(1)) > _MAX_SPREAD

    def _count_large(self, a: Scalar, most: int | None = None) -> int | None:
        """Return how many leading factors, all with |a q^k| > 1, to reverse. None for too wide a ball."""
        steps = self._steps_to_circle(a.abs_upper())
        if steps <= min(2 * self.cost, _MAX_SPREAD):
            return 0
        count = (a.abs_lower().max(1).log() / -abs(self.q).log()).lower() - 1
        if most is not None and count >= most:
            return most
        if not count < arb(2) ** ctx.prec:
            return None
        large = max(0, int(count.lower().floor().lower().unique_fmpz()))
        left = self._steps_to_circle((a * integer_power(self.q, large)).abs_upper())
        return large if left <= _MAX_SPREAD else None

    def _reversed(self, a: Ball, n: int) -> Ball:
        """Enclose (a; q)_n = (−a)^n q^(n(n−1)/2) (q^(1−n)/a; q)_n, where |a q^n| > 1."""
        monomial = integer_power(-a, n) * integer_power(self.q, n * (n - 1) // 2)
        return monomial * self._quotient(1 / (a * integer_power(self.q, n - 1)), n)

    def _quotient(self, a: Ball, n: int) -> Ball:
        return self._unreduced(a) / self._unreduced(a * integer_power(self.q, n))

    def _out_of_reach(self, a: Ball) -> bool:
        return not a.is_finite() or self._steps_to_circle(a.abs_upper()) > 2 * _MAX_SPREAD

    def _unreduced(self, a: Ball) -> Ball:
        if self._out_of_reach(a):
            return unknown(a, self.q)
        if self.euler:
            return self.euler.value(a, a.abs_upper())
        cost, peeled, rest = self._sums.plan(a)
        check_work(cost, _ADVICE)
        head: Ball = self._progression.product(a, peeled)
        return head * (-rest(a * integer_power(self.q, peeled), 0)).exp()

    def _unreduced_sum(self, a: Ball, order: int) -> Ball:
        if self._out_of_reach(a):
            return unknown(a, self.q)
        cost, peeled, rest = self._sums.plan(a)
        check_work(cost + (order - 1 if order else _LOGARITHM_COST) * peeled, _ADVICE)
        total = rest(a * integer_power(self.q, peeled), order)
        if peeled:
            total += self._progression.fold(a, peeled, partial(polylogarithm, 1 - order), add)
        return total
