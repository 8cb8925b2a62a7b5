"""Estimates of the recursion's work and lost bits, and the limits on its length."""

import math
from bisect import bisect_right
from collections.abc import Callable

from flint import fmpq

from masep._rates import Rates
from masep._work import DROP_EXACT, MAX_SECONDS
from qfuncs import DomainError
from qfuncs.proving import height

MAX_LENGTH = 20_000


def cost(rates: Rates, L: int, bits: int) -> float:
    """Estimate the seconds that the recursion takes on balls for a result of ``bits`` bits."""
    return working_cost(L, bits + guard_bits(rates, L))


def working_cost(L: int, bits: int) -> float:
    """Estimate the seconds for L steps at a working precision of ``bits``. The constants are fitted."""
    return 5e-5 + 1e-5 * L + L * L / 2 * (5e-7 + 4e-9 * math.pow(bits / 64, 1.6))


def exact_bits(rates: Rates, L: int) -> int:
    """Estimate the length in bits of an exact two-species weight."""
    growth = L.bit_length() if rates.q == 1 else L * (height(rates.q) - 1) // 2
    sizes = (rates.alpha, rates.beta, rates.gamma, rates.delta, rates.q)
    return L * (growth + sum(map(height, sizes)))


def exact_cost(rates: Rates, L: int) -> float:
    """Estimate the seconds that the recursion takes on rationals."""
    step_limbs = 1 + exact_bits(rates, L) / (32 * max(L, 1))
    return 5e-5 + 2e-5 * L + L * L / 2 * (1e-6 + 2e-9 * L * math.pow(step_limbs, 1.8))


def guard_bits(rates: Rates, L: int) -> int:
    """Estimate the bits that the balls lose: near q = 1, about log₂(1/(1 − qⁿ)) for each n up to L."""
    if rates.q == 1:
        return L.bit_length()
    gap = abs(1 - rates.q) / max(rates.q, fmpq(1))
    # Past n = 3/gap, qⁿ or its inverse is too small to matter. The constants are fitted.
    steps = min(L, int((3 / gap).ceil()))
    return L.bit_length() + steps * int((2 + 6 / (gap * max(steps, 1))).floor()).bit_length()


def check_size(rates: Rates, L: int, exact: bool, bits: int = 53) -> None:
    """Refuse a length that the recursion cannot reach, exactly or to ``bits`` bits."""
    advice = "for q < 1, method='contour' takes any L"
    if exact:
        check_length(L, lambda n: exact_cost(rates, n), "an exact result with these rates", DROP_EXACT)
    else:
        check_length(L, lambda n: cost(rates, n, bits), "the recursion with these rates and digits", advice)


def check_length(L: int, seconds: Callable[[int], float], work: str, advice: str) -> None:
    """Refuse an L past ``MAX_LENGTH`` or with ``seconds(L)`` past ``MAX_SECONDS``, naming the largest."""
    if L > MAX_LENGTH or seconds(L) > MAX_SECONDS:
        longest = bisect_right(range(1, MAX_LENGTH + 1), float(MAX_SECONDS), key=seconds)
        raise DomainError(f"L must be at most {longest:,} for {work}, not {L:,}; {advice}")
