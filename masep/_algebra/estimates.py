"""Floats that estimate numbers of terms and of bits. A wrong one can cost time, but never a digit."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from masep._core.work import Work
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from qfuncs.proving import ComplexRational, Scalar, height, to_ball

_POINTS_SAMPLED = 16
# Stands for minus the logarithm of 0.
_TINY = 1e7


def log_step(q: fmpq) -> float:
    """Return |log q|, kept within the range of a float."""
    if not q:
        return 1e6
    return min(max(abs(math.log1p(float(q - 1)) if abs(q - 1) * 2 < 1 else log_size(q)), 1e-100), 1e6)


def log_size(x: Scalar) -> float:
    """Estimate log |x| for an exact number, and give 0 for zero and for a power series."""
    if isinstance(x, ComplexRational):
        return log_size(x.real**2 + x.imag**2) / 2
    return math.log(abs(int(x.p))) - math.log(int(x.q)) if isinstance(x, fmpq) and x else 0


def gaussian_terms(q: fmpq, log_x: float, bits: float) -> float:
    """Estimate how many terms x^k q^(k²/2)/(q;q)_k count."""
    step = log_step(q)
    return (max(log_x, 0) + 0.5) * 2 / step + math.sqrt(2 * bits * math.log(2) / step) + 1


def cancelled_bits(q: fmpq, L: int) -> float:
    """Estimate the bits that cancel between q-products as q nears 1 from below."""
    return min(6 / log_step(q), 4 * L * math.log2(1 + 1 / log_step(q))) if 0 < q < 1 else 0


def exact_bits(rates: Rates, L: int, fugacities: Sequence[Scalar] = ()) -> float:
    """Estimate the length of an exact weight on L sites."""
    q, numbers = rates.q, (rates.alpha, rates.beta, rates.gamma, rates.delta, rates.q, *rates.r, *fugacities)
    growth = (
        L.bit_length() if q == 1 else L * log_size(fmpq(q.p * q.q)) / math.log(4) * (1 + len(rates.r) / 8)
    )
    return L * (growth + sum(height(number) for number in numbers if isinstance(number, fmpq)))


def letters_lost_bits(q: fmpq, L: int) -> int:
    """Estimate the bits that a word of L letters loses: near q = 1, about log₂(1/(1 − qⁿ)) for each n."""
    if q == 1:
        return L.bit_length()
    gap = abs(1 - q) / max(q, fmpq(1))
    steps = min(L, int((3 / gap).ceil()))  # past this, qⁿ or its inverse is too small to matter
    return L.bit_length() + steps * int((2 + 6 / (gap * max(steps, 1))).floor()).bit_length()


def walk_work(rates: Rates, L: int, bits: float, exact: bool, weights: Sequence[Scalar] = ()) -> Work:
    """Count the work of multiplying out L tridiagonal matrices. Exact steps take long numbers times short."""
    if exact:
        long = 64 * L + 2 * exact_bits(rates, L, weights)
        return Work(2 * L * L) + Work.lopsided(L * L / 4, long, max(L, 1), held=L)
    return Work(90 * L + 1.25 * L * L, bits, held=8 * L)


def deeper_particles(rates: Rates, middle: Sequence[Scalar], L: int, bits: float, exact: bool) -> int:
    """Estimate how many particles of depth 1 or more count."""
    if rates.linked_species < 2:
        return 0
    if not rates.q:
        return 1
    if exact or rates.q >= 1:
        return L
    log_x = sum(max(log_size(ratio), 0) for ratio in rates.r[:1]) + max(map(log_size, middle))
    log_x -= log_size(middle[0])
    if not (isinstance(middle[0], fmpq) and middle[0] > 0):  # the bound then reaches down to λ = 1
        log_x += max(0, log_size(rates.r0) + log_size(middle[0]))
    elif all(isinstance(fugacity, fmpq) for fugacity in middle):
        # A small ratio x leaves the terms (x/(1 − q))^k/k! of an exponential series.
        size = 3 * rates.r[0] * max(map(abs, middle)) / middle[0] + sum(rates.r[1:])
        L = min(L, int((size / (1 - rates.q)).ceil()) + math.ceil(bits))
    return int(min(L, gaussian_terms(rates.q, log_x, bits + cancelled_bits(rates.q, L) / 2)))


def equilibrium_work(
    rates: Rates, middle: Sequence[Scalar], L: int, bits: float, exact: bool, every_length: bool = True
) -> Work:
    """Count the work for the equilibrium factors up to L, or for that one alone."""
    kept = 0 if rates.q == 1 else deeper_particles(rates, middle, L, bits, exact)
    products = (L if every_length else 1) * (kept + 4) + len(rates.r) * kept * (kept / 2 + 4)
    if exact:  # a sum of fractions needs a gcd
        return Work(products / 2, exact_bits(rates, L, middle))
    return Work(products / 4, bits)  # these products run in C


class Moduli(NamedTuple):
    """The logarithms of the leading parameter of each end, and of the moduli of their negative partners."""

    left: float
    right: float
    left_partner: float
    right_partner: float


def parameter_moduli(rates: Rates, fugacities: Fugacities) -> Moduli:
    """Estimate log |a|, log b, log |c| and log |d|, each scaled by the fugacity of the fastest species."""
    (a, c), (b, d), shift = (
        _log_roots(*rates.left_pair),
        _log_roots(rates.s, rates.p),
        log_size(fugacities.fastest) / 2,
    )
    if rates.r0 and fugacities.xi != 0:
        a = log_size(rates.r0) + log_size(fugacities.xi)
    return Moduli(a - shift, b + shift, c - shift, d + shift)


def _log_roots(total: fmpq, product: fmpq) -> tuple[float, float]:
    """Return the logarithms of the positive root and of minus the negative one. A zero counts as tiny."""
    mean, spread = log_size(total / 2) if total else -_TINY, log_size(product) / 2 if product else -_TINY
    top = max(mean, spread)
    larger = top + math.log(math.exp(mean - top) + math.hypot(math.exp(mean - top), math.exp(spread - top)))
    smaller = 2 * spread - larger if product else -_TINY
    return (larger, smaller) if total >= 0 else (smaller, larger)


def poles_worked(moduli: Moduli, step: float, L: int, bits: float, with_nodes: bool, skips: bool) -> float:
    """Estimate how many residues the contour integral works out. ``step`` is log(1/q)."""
    # The outer ones are bounded together once g^L has fallen by more than that bound is loose.
    outer = sum(
        min(size / step, 32 + 300 / ((L + 1) * step * step * math.tanh(size / 2)))
        for size in moduli
        if size > 0
    )
    if skips:  # only those near the largest count, which is the first on a long lattice
        peak = math.exp(-min(L * step * math.tanh(max(*moduli, 0) / 2), 700)) / step
        outer = min(outer, 300 + 6 * math.sqrt(bits * peak))
    width = math.sqrt(bits / (L / 4 + 3 / step + 8)) * with_nodes
    return outer + sum(min(max(size + width, 0), 2 * width) for size in moduli) / step


def poles_interlace(rates: Rates, moduli: Moduli) -> bool:
    """Tell whether the residues differ in sign, so that they cancel as q nears 1."""
    return (min(moduli[:2]) if rates.r0 else moduli.left + moduli.right) > 0


def cancelled_by_residues(rates: Rates, moduli: Moduli, L: int) -> float:
    """Estimate the bits that cancel between the residues and the circle, where the two ends' poles interlace.

    That is twice the most by which a residue exceeds the first, with the sum over poles as an integral.
    """
    top, other, step = max(moduli[:2]), min(moduli[:2]), log_step(rates.q)
    if step > 0.5 or not 0 < top < 50 or not poles_interlace(rates, moduli):
        return 0
    u, others = math.exp(top), [math.exp(other), *(-math.exp(min(size, 50)) for size in moduli[2:])]
    growth = most = 0.0
    for n in range(_POINTS_SAMPLED):
        # The points crowd towards the first pole, where the ratio of successive residues is singular.
        share = (n + 0.5) / _POINTS_SAMPLED
        v = math.exp(top * (1 - share**3))
        ratio = (
            abs(1 - u * v)
            / (u - v + 1e-300)
            * math.prod(abs(1 - w * v) / (abs(w - v) + step) for w in others)
        )
        rate = math.log(ratio + 1e-300) - min(L * step, 1e300) * (v - 1) / (v + 1)
        growth += rate * 3 * share**2 * top / _POINTS_SAMPLED
        most = max(most, growth)
    return 2 * most / step / math.log(2)


class Saddle(NamedTuple):
    """Where the terms Z°_ℓ 𝒵_{L,ℓ} peak, for q near 1."""

    # That ℓ, and the σ for which Z°_ℓ q^(σℓ) peaks there too.
    particles: float
    tilt: float
    # By how many nats that peak exceeds the value at ℓ = 0.
    height: float
    # By how many nats each residue at y = q^−j falls short of the one before.
    decay: float


def species_saddle(rates: Rates, fugacities: Fugacities, L: int) -> Saddle:
    moduli, step = parameter_moduli(rates, fugacities), log_step(rates.q)
    pole, sizes = max(moduli.right, 0), list(map(log_size, fugacities.middle))
    links = [log_size(r) + deep - size for r, size, deep in zip(rates.r, sizes, sizes[1:], strict=False)]

    def gain(height: float) -> float:
        """Estimate log(Z°_(ℓ+1)/(ξ Z°_ℓ)) at q^ℓ = exp(−height)."""
        total = 0.0
        for link in reversed(links[: rates.linked_species - 1]):
            total = _soft_maximum(link - height + total * math.exp(-height))
        return total

    def excess(height: float) -> float:
        """Estimate the slope of the logarithm of the terms, with their limit for long lattices."""
        crowding = _soft_maximum(moduli.left_partner + pole - height) - math.log(-math.expm1(-height))
        return moduli.left + gain(height) + crowding - pole

    low, high = step / 2, 1000.0
    for _ in range(24):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if excess(middle) > 0 else (low, middle)
    # On a short lattice, the sites are filled as at q = 1. On a long one, as in the bulk of low density.
    time, share = L * step, 1 / (1 + math.exp(min(pole - moduli.left - gain(0) / 2, 100)))
    drift = math.tanh(max(moduli.left, 0) / 2) if moduli.left > pole else 0
    height = min(
        low if not drift else math.inf, time * drift + 2 * math.log1p(time * max(share - drift, 0) / 2)
    )
    height = max(min(height, 1e300), step / 2)
    reach = min(height, 20)
    rise = sum(gain(reach * (n + 0.5) / _POINTS_SAMPLED) - gain(height) for n in range(_POINTS_SAMPLED))
    decay = height - links[0] + math.log(step) if moduli.left > pole + 50 * step else 0
    return Saddle(height / step, gain(height) / step, rise * reach / _POINTS_SAMPLED / step, decay)


def _soft_maximum(x: float) -> float:
    """Return log(1 + exp x)."""
    return max(x, 0) + math.log1p(math.exp(-abs(x)))


def turned_site_weight(zeta: Scalar, moduli: Moduli) -> tuple[float, float]:
    """For a ζ that is not positive, estimate log |g(v)/g(1)| at the leading pole, and how slowly |g| falls.

    The second is 1/cos arg κ, where g(exp(iθ))/g(1) = 1 − 4κ sin²(θ/2).
    """
    angle = cmath.phase(complex(to_ball(zeta) / abs(to_ball(zeta))))
    half = complex(max(-100, min(log_size(zeta) / 2, 100)), angle / 2)
    centre, turns = 2 + 2 * cmath.cosh(half), (-1, 1, -1, 1)
    poles = (
        sign * cmath.exp(complex(min(size, 100), turn * angle / 2))
        for size, turn, sign in zip(moduli, turns, (1, 1, -1, -1), strict=True)
        if size > 0
    )
    changes = ((v - 1) ** 2 / v / centre for v in poles)
    lead = max((math.log1p(max(2 * x.real + abs(x) ** 2, 0)) / 2 for x in changes), default=0)
    return lead, abs(centre) / centre.real
