"""The standard open ASEP: one species, and five rates besides that of the forward hop."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Self, cast

from masep._core.arrays import NumberArray, broadcast, read_array, read_lengths
from masep._core.plan import Job
from masep._core.reading import read_fugacities, read_fugacity, read_length
from masep._core.results import Lift
from masep._core.work import one_call
from masep._current.question import Question
from masep._methods import MethodName
from masep._methods.choice import check_method_name
from masep._models.asymptotics import Asymptotics, asymptotics
from masep._models.base import Process
from masep._observables import partition
from masep._rates.parameters import rates_from_densities, rates_from_parameters
from masep._rates.rounding import warn_near_border
from masep._rates.single import SingleRates, read_single_rates
from qfuncs.proving import Exact, Scalar, integer_power, read_integer, target_bits, to_mpq, to_table
from qfuncs.typing import Inexact, IntegerLike, NumberLike, Rational, Real, Table

_RATE_NAMES = ("q", "alpha", "beta", "gamma", "delta")


class SingleSpecies(Process):
    """The open ASEP with one species, and its stationary state. Label 0 is a hole and 1 a particle.

    Particles hop right at rate ``p`` and left at rate ``q``. At the left end they enter at rate ``alpha``
    and leave at rate ``gamma``. At the right end they leave at rate ``beta`` and enter at rate ``delta``.
    Any of these may be 0, as long as the stationary state is unique.

    Weights are those of pDE − qED = D + E with ⟨W|V⟩ = 1, so the current is Z_{L−1}/Z_L, in the units of the
    rates. That Z_L has a pole where αβp^k = γδq^k for some k < L. With ``pole_free=True`` it is multiplied
    by all the factors αβp^k − γδq^k, and is then finite and positive for any rates. No other quantity
    notices these points.

    A float is read as the decimal that it prints as. A model is frozen, hashable and picklable. Every
    quantity takes ``dps``, which defaults to ``mpmath.mp.dps``, and returns mpmath numbers with all those
    digits proved. With ``exact=True`` it returns gmpy2's ``mpq``.

    >>> tasep = SingleSpecies(q=0, alpha=1, beta=1)
    >>> print(tasep.probability([1, 0], exact=True), *tasep.coefficients(4, exact=True))
    2/5 1 10 20 10 1
    >>> SingleSpecies(q=1, alpha=1, beta=1, gamma=1, delta=1).current(3, exact=True)
    mpq(0,1)
    """

    __module__ = "masep"
    __slots__ = ()
    if TYPE_CHECKING:  # at run time the name would be looked up in masep
        _rates: SingleRates

    def __init__(
        self,
        *,
        q: NumberLike,
        alpha: NumberLike,
        beta: NumberLike,
        gamma: NumberLike = 0,
        delta: NumberLike = 0,
        p: NumberLike = 1,
    ) -> None:
        rates = read_single_rates(q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta, p=p)
        self._hold(rates, (q, alpha, beta, gamma, delta, p))

    @classmethod
    def from_densities(cls, *, q: NumberLike, left: NumberLike, right: NumberLike, p: NumberLike = 1) -> Self:
        """Return the model between reservoirs of the densities ``left`` and ``right``, with Liggett's rates.

        They are α = p·left, γ = q(1 − left), β = p(1 − right) and δ = q·right.

        >>> SingleSpecies.from_densities(q=0.7, left=0.3, right=0.7).phase.value
        'coexistence'
        """
        return cls._derived(rates_from_densities, q=q, left=left, right=right, p=p)

    @classmethod
    def from_parameters(
        cls,
        *,
        q: NumberLike,
        a: NumberLike,
        b: NumberLike,
        c: NumberLike = 0,
        d: NumberLike = 0,
        p: NumberLike = 1,
    ) -> Self:
        """Return the model with α = (p − q)/((1 + a)(1 + c)), γ = −acα, and β and δ likewise from b and d.

        Take a, b ≥ 0, with −1 < c, d ≤ 0 if q < p and with c, d < −1 if q > p. If c = 0, then a may be as low
        as −1, exclusive, and ``boundary_parameters`` returns that pair in the other order.

        >>> SingleSpecies.from_parameters(q=0.7, a=1, b=1).phase.value
        'triple point'
        """
        return cls._derived(rates_from_parameters, q=q, a=a, b=b, c=c, d=d, p=p)

    @classmethod
    def _derived(cls, derive: Callable[..., dict[str, Any]], **given: NumberLike) -> Self:
        model = cls(**derive(**given))
        warn_near_border(model._frame.rates, given.values())
        return model

    @property
    def p(self) -> Rational:
        """The rate at which a particle hops to the right."""
        return to_mpq(self._rates.forward)

    @one_call
    def partition_function(
        self,
        L: IntegerLike | NumberArray,
        xi: NumberLike | NumberArray = 1,
        method: MethodName = "auto",
        *,
        pole_free: bool = False,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Inexact | Rational | Table:
        """Return Z_L(ξ), the total weight of L sites with a factor ξ for each particle.

        ``L`` is an integer from 0 to 10²⁴, and ``xi`` may be negative or complex. Arrays of them broadcast.
        ``method`` is "auto" for the fastest, or the name of one, such as "contour", which runs or raises.

        >>> equal = SingleSpecies(q="1/2", alpha=1, beta=1, gamma=1, delta=1)
        >>> print(*equal.partition_function([1, 2], pole_free=True, exact=True))
        4 28
        """

        def plan(lengths: tuple[int, ...], fugacity: Exact) -> Job:
            scale = self._scale(max(lengths, default=0), pole_free)
            return partition.partition_job(self._request(lengths, dps, exact, [fugacity]), method, scale)

        check_method_name(method)
        return broadcast(read_lengths(L), read_array(xi, "xi", partial(read_fugacity, name="xi")), plan)

    def grand_partition_function(
        self,
        L: IntegerLike | NumberArray,
        fugacities: Iterable[NumberLike],
        method: MethodName = "auto",
        *,
        pole_free: bool = False,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Inexact | Rational | Table:
        """Return ``partition_function`` at the one fugacity in the list, for code that serves both models."""
        (xi,) = read_fugacities(fugacities, 1)
        return self.partition_function(L, xi, method, pole_free=pole_free, dps=dps, exact=exact)

    @one_call
    def coefficients(
        self, L: IntegerLike, *, pole_free: bool = False, dps: IntegerLike | None = None, exact: bool = False
    ) -> Table:
        """Return Z_{L,0} … Z_{L,L}, the coefficients of Z_L(ξ), each to full relative precision."""
        from masep._observables.coefficients import coefficients

        length = self._read_table_length(L)
        request, scale = self._request((length,), dps, exact), self._scale(length, pole_free)
        return to_table(coefficients(request, label=self._frame.label(1), scale=scale))

    @one_call
    def coefficient(
        self,
        L: IntegerLike,
        k: IntegerLike | NumberArray,
        *,
        pole_free: bool = False,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Real | Rational | Table:
        """Return Z_{L,k}, the total weight of the configurations with k particles, for one k or an array."""
        from masep._observables.one_coefficient import coefficient

        length = read_length(L)
        request, scale = self._request((length,), dps, exact), self._scale(length, pole_free)
        counts = read_array(k, "k", lambda count: read_integer(count, "k", 0, length))
        return counts.like(coefficient(request, counts.entries, self._frame.label(1), scale))

    @one_call
    def current_cumulants(
        self, L: IntegerLike, order: IntegerLike, *, dps: IntegerLike | None = None, exact: bool = False
    ) -> Table:
        """Return the first ``order`` cumulants of Q_t over t, for long times t: the current, its variance, ….

        Q_t counts the particles that entered at the left end, less those that left there. ``order`` ≤ 40.

        >>> print(*SingleSpecies(q=0, alpha=1, beta=1).current_cumulants(3, 3, exact=True))
        5/14 143/1372 3161/134456
        """
        from masep._current import choice

        question = self._question(L, dps, exact)
        highest = read_integer(order, "order", 1, choice.MAX_ORDER)
        if highest == 1:  # the partition function reaches further
            return to_table([self.current(L, dps=dps, exact=exact)])
        return to_table(choice.cumulants(question, highest, self._frame.unit))

    @one_call
    def current_generating_function(
        self, L: IntegerLike, mu: NumberLike | NumberArray, *, dps: IntegerLike | None = None
    ) -> Real | Table:
        """Return E(μ) = lim log⟨exp(μQ_t)⟩/t, for a real μ or an array. ``current_cumulants`` defines Q_t.

        Up to L = 16 it takes any rates and μ. Beyond, it takes the maximal-current phase, with a μ that has
        the sign of the current, or the Gallavotti–Cohen image of one.

        >>> model = SingleSpecies(q="1/2", alpha=1, beta=1, gamma="1/5", delta="1/10")
        >>> print(model.current_generating_function(20, "0.1"))
        0.0143453537125035
        """
        from masep._current import choice

        question = self._question(L, dps, exact=False)
        mus = read_array(mu, "mu", choice.read_mu)
        return mus.like(choice.generating_function(question, mus.entries, self._frame.unit))

    @one_call
    def asymptotics(
        self, terms: IntegerLike = 1, *, pole_free: bool = False, dps: IntegerLike | None = None
    ) -> Asymptotics:
        """Return the large-L form of Z_L and the limits of the observables.

        ``terms`` is the number of terms of the expansion in 1/L, up to 200.

        Where Z_L has a pole at large L, the form is that of the pole-free Z_L, and says so in ``pole_free``.

        >>> form = SingleSpecies(q=0, alpha="1/4", beta=1).asymptotics()
        >>> print(form.phase.value, form.current, form.densities[1])
        low density 0.1875 0.25
        """
        return asymptotics(self, terms, dps, pole_free)

    def _question(self, L: IntegerLike, dps: IntegerLike | None, exact: bool) -> Question:
        rates = cast("SingleRates", self._frame.rates)
        return Question(rates, read_length(L, lowest=1), bool(exact), target_bits(dps), dps)

    def _scale(self, longest: int, pole_free: bool) -> partition.Scale:
        """Return the factor from the pole-free Z_L of the standard rates to the Z_L that is asked for."""
        rates, unit = self._frame.rates, self._frame.unit
        if pole_free:
            return lambda L, lift: integer_power(lift(abs(unit)), math.comb(L + 1, 2))
        self._rates.check_no_pole(longest)

        def scale(L: int, lift: Lift) -> Scalar:
            return 1 / (integer_power(lift(unit), L) * rates.normalisation(L, pole_free, lift))

        return scale

    def __getstate__(self) -> dict[str, object]:
        return {name: str(getattr(self._rates, name)) for name in _RATE_NAMES} | {
            "p": str(self._rates.forward)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        SingleSpecies.__init__(self, **state)
