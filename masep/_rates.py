"""The rates of a model: read, validated, and turned into the parameters of the formulas."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from flint import arb, fmpq

from qfuncs import DomainError
from qfuncs.proving import Exact, Scalar, read_exact, read_integer

MAX_SPECIES = 1000
MAX_LENGTH = 10**24
_ROUNDING_HINT = "; if rounding is the cause, give the rates as strings or fractions, such as '1/3'"


@dataclass(frozen=True, slots=True)
class Rates:
    """Valid rates as exact rationals. Every evaluator takes these, and none takes a ``Model``."""

    q: fmpq
    alpha: fmpq
    beta: fmpq
    gamma: fmpq
    delta: fmpq
    # For j = 1, 2, …: (δ_j, β_j) if j is odd and (γ_j, α_j) if j is even.
    exchanges: tuple[tuple[fmpq, fmpq], ...] = ()

    @property
    def species(self) -> int:
        return 2 + len(self.exchanges)

    @property
    def r(self) -> tuple[fmpq, ...]:
        return tuple(deeper / shallower for deeper, shallower in self.exchanges)

    @property
    def r0(self) -> fmpq:
        """γ/α, which is λ at ξ = 1."""
        return self.gamma / self.alpha

    @property
    def c(self) -> fmpq:
        return (1 - self.q) / (self.alpha + self.gamma) - 1

    @property
    def s(self) -> fmpq:
        """b + d."""
        return (1 - self.q + self.delta - self.beta) / self.beta

    @property
    def p(self) -> fmpq:
        """b·d."""
        return -self.delta / self.beta

    def roots(self) -> tuple[Scalar, Scalar]:
        """Return b ≥ 0 ≥ d: exact if they are rational, else balls at flint's precision."""
        s, p = self.s, self.p
        discriminant = s * s - 4 * p
        if discriminant.p.is_square() and discriminant.q.is_square():
            gap = discriminant.sqrt()
            return (s + gap) / 2, (s - gap) / 2
        # The smaller root comes from the product, since the difference would cancel.
        larger = (abs(s) + arb(discriminant).sqrt()) / 2
        return (larger, p / larger) if s >= 0 else (-p / larger, -larger)

    def species_by_depth(self) -> list[int]:
        """Return the middle species in the order in which r_1, r_2, … link them: 1, N−1, 2, N−2, …."""
        n = self.species
        return [n - 1 - depth // 2 if depth % 2 else 1 + depth // 2 for depth in range(n - 1)]


def read_rates(*, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any, r: Any) -> Rates:
    """Read the rates, and refuse those that define no Markov process with one stationary state."""
    rates = Rates(
        q=_read_rate(q, "q"),
        alpha=_read_rate(alpha, "alpha", positive=True),
        beta=_read_rate(beta, "beta", positive=True),
        gamma=_read_rate(gamma, "gamma"),
        delta=_read_rate(delta, "delta"),
        exchanges=_read_exchanges(r),
    )
    if rates.gamma and rates.alpha + rates.gamma < 1 - rates.q:
        raise DomainError(
            f"alpha + gamma must be at least 1 - q unless gamma = 0, but alpha + gamma = "
            f"{rates.alpha + rates.gamma} and 1 - q = {1 - rates.q}"
            + (_ROUNDING_HINT if (1 - rates.q - rates.alpha - rates.gamma) * 10**12 < 1 else "")
        )
    return rates


def read_length(value: Any, lowest: int = 0, highest: int = MAX_LENGTH, advice: str = "") -> int:
    """Read the number of sites L."""
    return read_integer(value, "L", lowest, highest, advice or "the asymptotics give the form for larger L")


def read_fugacity(value: Any, name: str) -> Exact:
    """Read a real or complex fugacity. A float means the decimal that it prints as, as it does for a rate."""
    return read_exact(value, name, decimal_floats=True)


def read_list(value: Any, name: str, example: str, limit: int) -> list[Any]:
    """Return the entries of a list-like argument, reading no further than one past ``limit``."""
    if isinstance(value, (str, bytes, dict, set, frozenset)) or not isinstance(value, Iterable):
        raise DomainError(f"{name} must be a list such as {example}, not {value!r}")
    entries = list(islice(value, limit + 1))
    if len(entries) > limit:
        raise DomainError(f"{name} must have at most {limit:,} entries")
    return entries


def _read_rate(value: Any, name: str, *, positive: bool = False) -> fmpq:
    rate = read_exact(value, name, decimal_floats=True)
    if not isinstance(rate, fmpq) or rate < 0 or (positive and rate == 0):
        raise DomainError(
            f"{name} must be a real number {'above 0' if positive else 'of at least 0'}, not {rate}"
        )
    return rate


def _read_exchanges(r: Any) -> tuple[tuple[fmpq, fmpq], ...]:
    exchanges = []
    for j, entry in enumerate(read_list(r, "r", "['2/3', '5/2']", MAX_SPECIES - 2), start=1):
        if isinstance(entry, str) or not isinstance(entry, Iterable):
            exchanges.append((_read_rate(entry, f"r_{j}"), fmpq(1)))
            continue
        names = (f"delta_{j}", f"beta_{j}") if j % 2 else (f"gamma_{j}", f"alpha_{j}")
        pair = list(islice(entry, 3))
        if len(pair) != 2:
            raise DomainError(
                f"r_{j} must be a ratio or the pair of rates ({names[0]}, {names[1]}), not {entry!r}"
            )
        exchanges.append((_read_rate(pair[0], names[0]), _read_rate(pair[1], names[1], positive=True)))
    return tuple(exchanges)
