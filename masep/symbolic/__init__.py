"""Z_L, the current, weights and probabilities as SymPy expressions, with any of the rates left as symbols.

An argument is a number, a SymPy expression, or text such as "(1-q)/(1+q)", in which each name is a symbol.
A result is in lowest terms: an expanded polynomial, over a denominator if there is one. Its numerator may
have up to ``MAX_TERMS`` terms, and L may be up to ``MAX_LENGTH``. SymPy comes with the extra ``symbolic``.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from masep._core.reading import read_length, read_list
from masep._core.work import one_call
from masep._rates import MultiRates, Rates, SingleRates
from masep._rates.multispecies import MAX_SPECIES, read_rates
from masep._rates.single import read_single_rates
from masep.symbolic._expressions import ExpressionLike, Translator, read_expression, to_fmpq
from masep.symbolic._ring import Quotient
from masep.symbolic._weights import MAX_TERMS, Weights
from qfuncs import DomainError, PoleError
from qfuncs.proving import Scalar, abbreviate, read_integer
from qfuncs.typing import IntegerLike

if TYPE_CHECKING:
    from sympy import Expr

__all__ = ["MAX_LENGTH", "MAX_TERMS", "Model", "SingleSpecies"]

MAX_LENGTH = 200


def __dir__() -> list[str]:
    return __all__


# The two rates that form a ratio r_j.
_Pair: TypeAlias = tuple[ExpressionLike, ExpressionLike]


class _Process(ABC):
    N: int

    def __init__(self, **rates: object) -> None:
        self._given = {name: read_expression(rate, name) for name, rate in rates.items()}
        for name, rate in self._given.items():
            if not rate.is_Rational and (rate.is_negative or rate.is_real is False):
                raise DomainError(f"{name} must be a real number of at least 0, not {abbreviate(rate)}")
        # With 1 for each symbol, the rates are valid unless the numbers among them are at fault.
        self._validate(
            {name: to_fmpq(rate, name) if rate.is_Rational else 1 for name, rate in self._given.items()}
        )

    @one_call
    def current(self, L: IntegerLike) -> Expr:
        """Return Z_{L−1}/Z_L, the current of the fastest species, for L ≥ 1."""
        length = _read_length(L, lowest=1)

        def formula(weights: Weights) -> Quotient:
            longer = weights.partition(length)
            shorter: Quotient = weights.partition(length - 1) * weights.current_factor(length)
            return shorter.lowest_terms().over(longer)

        return self._evaluate(formula)

    @one_call
    def probability(self, configuration: Iterable[IntegerLike]) -> Expr:
        """Return the stationary probability of a list of labels from 0 to N, left site first."""
        labels = self._read_labels(configuration)

        def formula(weights: Weights) -> Quotient:
            total = weights.partition(len(labels))
            return weights.weight(labels).over(total)

        return self._evaluate(formula)

    def __repr__(self) -> str:
        rates = [f"{name}={str(rate)!r}" for name, rate in self._given.items() if not name.startswith("r_")]
        ratios = [str(rate) for name, rate in self._given.items() if name.startswith("r_")]
        return f"symbolic.{type(self).__name__}({', '.join(rates + [f'r={ratios}'] * bool(ratios))})"

    @abstractmethod
    def _validate(self, numbers: dict[str, object]) -> None: ...

    @abstractmethod
    def _rates(self, values: Sequence[Scalar]) -> Rates: ...

    def _evaluate(self, formula: Callable[..., Quotient], **arguments: object) -> Expr:
        """Return ``formula`` of the weights and of the further arguments, which it gets in the same ring."""
        given = self._given | {name: read_expression(value, name) for name, value in arguments.items()}
        translator = Translator(given.values())
        values = [translator.to_ring(expression, name) for name, expression in given.items()]
        try:
            weights = Weights(self._rates(values[: len(self._given)]), translator.field)
            return translator.to_sympy(formula(weights, *values[len(self._given) :]))
        except PoleError:
            raise
        except ZeroDivisionError:
            raise DomainError(f"the rates of {self!r} cannot all be at least 0") from None

    def _read_labels(self, configuration: Iterable[IntegerLike]) -> list[int]:
        entries = read_list(configuration, "configuration", f"[0, {self.N}, 1]", MAX_LENGTH)
        return [read_integer(entry, f"configuration[{i}]", 0, self.N) for i, entry in enumerate(entries)]


class Model(_Process):
    """``masep.Model`` with rates that may be symbols. Each entry of ``r`` is a ratio r_j.

    >>> Model(q="q", alpha=1, beta=1).partition_function(4)
    q**4 + 7*q**3 + 25*q**2 + 45*q + 42
    """

    def __init__(
        self,
        *,
        q: ExpressionLike,
        alpha: ExpressionLike,
        beta: ExpressionLike,
        gamma: ExpressionLike = 0,
        delta: ExpressionLike = 0,
        r: Iterable[ExpressionLike | _Pair] = (),
    ) -> None:
        entries = enumerate(read_list(r, "r", "['r1', '5/2']", MAX_SPECIES - 2), start=1)
        ratios = {f"r_{j}": _ratio(entry, f"r_{j}") for j, entry in entries}
        self.N = 2 + len(ratios)
        super().__init__(q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta, **ratios)

    @one_call
    def partition_function(self, L: IntegerLike, xi: ExpressionLike = 1) -> Expr:
        """Return Z_L(ξ), the total weight of L sites with a factor ξ for each middle particle."""
        length = _read_length(L)
        return self._evaluate(lambda weights, xi: weights.partition(length, xi), xi=xi)

    @one_call
    def weight(self, configuration: Iterable[IntegerLike]) -> Expr:
        """Return the weight of a list of labels. Those of one length add up to Z_L."""
        labels = self._read_labels(configuration)
        return self._evaluate(lambda weights: weights.weight(labels))

    def _validate(self, numbers: dict[str, object]) -> None:
        ratios = [numbers.pop(f"r_{j}") for j in range(1, self.N - 1)]
        read_rates(**numbers, r=ratios)

    def _rates(self, values: Sequence[Scalar]) -> Rates:
        q, alpha, beta, gamma, delta, *ratios = values
        return MultiRates(q, alpha, beta, gamma, delta, tuple((ratio, ratio**0) for ratio in ratios))


class SingleSpecies(_Process):
    """``masep.SingleSpecies`` with rates that may be symbols.

    With ``pole_free=True``, a weight is a polynomial in the rates with positive integer coefficients.

    >>> model = SingleSpecies(q=0, alpha="a", beta="b")
    >>> model.weight([1, 0]), model.weight([1, 0], pole_free=True)
    ((a + b)/(a*b), a**2*b + a*b**2)
    """

    N = 1

    def __init__(
        self,
        *,
        q: ExpressionLike,
        alpha: ExpressionLike,
        beta: ExpressionLike,
        gamma: ExpressionLike = 0,
        delta: ExpressionLike = 0,
        p: ExpressionLike = 1,
    ) -> None:
        super().__init__(q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta, p=p)

    @one_call
    def partition_function(self, L: IntegerLike, xi: ExpressionLike = 1, *, pole_free: bool = False) -> Expr:
        """Return Z_L(ξ), the total weight of L sites with a factor ξ for each particle."""
        length = _read_length(L)
        return self._evaluate(
            lambda weights, xi: _unit(weights, length, pole_free)(weights.partition(length, xi)), xi=xi
        )

    @one_call
    def weight(self, configuration: Iterable[IntegerLike], *, pole_free: bool = False) -> Expr:
        """Return the weight of a list of labels. Those of one length add up to Z_L."""
        labels = self._read_labels(configuration)
        return self._evaluate(lambda weights: _unit(weights, len(labels), pole_free)(weights.weight(labels)))

    def _validate(self, numbers: dict[str, object]) -> None:
        read_single_rates(**numbers)

    def _rates(self, values: Sequence[Scalar]) -> Rates:
        return SingleRates(*values)


def _unit(weights: Weights, L: int, pole_free: bool) -> Callable[[Quotient], Quotient]:
    """Return the step from a pole-free weight to the one asked for, unless that has a pole."""
    if pole_free:
        return lambda value: value
    factors = [weights.current_factor(k + 1) for k in range(L)]
    if not all(factors):
        raise PoleError(
            f"with <W|V> = 1, Z_L has a pole for L > {factors.index(0)}; pole_free=True gives Z_L times the "
            "product of alpha*beta*p^i - gamma*delta*q^i over i < L"
        )
    return lambda value: (value * math.prod(1 / factor for factor in factors)).lowest_terms()


def _ratio(entry: object, name: str) -> object:
    if not (isinstance(entry, (tuple, list)) and len(entry) == 2):
        return entry
    return read_expression(entry[0], name) / read_expression(entry[1], name)


def _read_length(L: IntegerLike, lowest: int = 0) -> int:
    return read_length(L, lowest, MAX_LENGTH, "masep.Model and masep.SingleSpecies take longer lattices")
