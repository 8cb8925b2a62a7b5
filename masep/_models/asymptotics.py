"""The large-L behaviour of a model, as users receive it."""

from dataclasses import dataclass, field
from typing import Any, cast, overload

from flint import arb, fmpq
from mpmath import mp

from masep._algebra import estimates
from masep._core.arithmetic import dot
from masep._core.arrays import NumberArray, read_lengths
from masep._core.child import interruptible
from masep._core.progress import check_clock
from masep._core.work import Work, check_work, one_call
from masep._observables.asymptotics.expansion import expansion_obstacle, relative_expansion
from masep._observables.asymptotics.leading import Leading, leading_term
from masep._rates import HasRates, Rates, SingleRates, rates_of
from masep._rates.phase import Phase, phase_of
from qfuncs import DomainError, ball
from qfuncs.proving import (
    Scalar,
    integer_power,
    powers,
    prove_all,
    read_integer,
    target_bits,
    to_ball,
    to_table,
)
from qfuncs.typing import IntegerLike, Real, Table

MAX_TERMS = 200
_MAX_FORM_LENGTH = 10**1000


@dataclass(frozen=True)
class Asymptotics:
    """Z_L ~ amplitude · growth_rate^L · L^exponent · (L!)^factorial_power · Σ_n expansion[n]/L^n.

    Reverse bias adds a factor bias^(quadratic_exponent · L²), and odd L have ``odd_amplitude``.
    Call it with L for the value of that form. All numbers are ``mpf`` with every digit proved.
    """

    __module__ = "masep"

    #: The regime of large L.
    phase: Phase
    #: The factor that each further site brings.
    growth_rate: Real
    #: The power of L.
    exponent: Real
    #: The constant factor.
    amplitude: Real
    #: The power of L!: 1 at q = 1, and otherwise 0.
    factorial_power: int
    #: 1, a_1, a_2, …: as many entries as the terms asked for.
    expansion: tuple[Real, ...]
    #: The limit of the model's current.
    current: Real
    #: The limits of its densities, holes first.
    densities: Table = field(compare=False)
    #: The limit of Z_L over the partition function of the same model with two species. It may be infinite.
    species_ratio: Real
    #: Z_L nears its leading term at least as fast as exp(−L/correlation_length), up to a power of L. It is
    #: infinite where the corrections are powers of L.
    correlation_length: Real
    _model: HasRates = field(repr=False)
    _dps: IntegerLike | None = field(repr=False)
    # The defaults serve the forms that the first release pickled.
    #: The base of the factor bias^(quadratic_exponent · L²).
    bias: Real = mp.one
    #: The coefficient of L² there, which is 0 where Z_L has no such factor.
    quadratic_exponent: Real = mp.zero
    _odd_amplitude: Real | None = field(default=None, repr=False, compare=False)
    #: Whether the form is that of the pole-free Z_L of one species.
    pole_free: bool = False

    @property
    def odd_amplitude(self) -> Real:
        """The amplitude for odd L. It differs only in reverse bias with γ = δ = 0."""
        return self.amplitude if self._odd_amplitude is None else self._odd_amplitude

    @overload
    def __call__(self, L: IntegerLike, *, dps: IntegerLike | None = None) -> Real: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, L: NumberArray, *, dps: IntegerLike | None = None) -> Table: ...
    @one_call
    def __call__(self, L: "IntegerLike | NumberArray", *, dps: "IntegerLike | None" = None) -> "Real | Table":
        """Return the asymptotic form at L from 1 to 10^1000, or at each of a list of lengths.

        Raising ``growth_rate`` to the power L yourself loses as many digits as L has; this does not.
        """
        rates, dps = rates_of(self._model), self._dps if dps is None else dps
        array = read_lengths(L, 1, _MAX_FORM_LENGTH, "use growth_rate, exponent and amplitude")
        _check_work(rates.frame().rates, len(self.expansion), dps)

        def compute() -> list[Scalar]:
            term, expansion = _form(rates, len(self.expansion), self.pole_free)
            return [
                term.amplitude
                * (term.parity if n % 2 else 1)
                * integer_power(to_ball(term.growth_rate), n)
                * arb(n) ** term.exponent
                * (interruptible(arb(n + 1), "gamma") if self.factorial_power else 1)
                * arb(term.bias) ** (term.quadratic_exponent * n * n)
                * dot(expansion, powers(fmpq(1, n), len(expansion)))
                for n in array.entries
            ]

        guard = max(array.entries, default=0).bit_length() * (2 if self.quadratic_exponent else 1)
        return array.like(cast(list[Real], prove_all(compute, dps, guard=guard)))


def asymptotics(
    model: HasRates, terms: IntegerLike, dps: IntegerLike | None, pole_free: bool = False
) -> Asymptotics:
    rates, count = rates_of(model), read_integer(terms, "terms", 1, MAX_TERMS, "ask for fewer")
    standard = rates.frame().rates
    phase = phase_of(standard)
    if count > 1 and (obstacle := expansion_obstacle(standard, phase)):
        raise DomainError(f"terms must be 1 in the regime '{phase.value}', not {count}: {obstacle}")
    _check_work(standard, count, dps)
    pole_free = isinstance(rates, SingleRates) and (bool(pole_free) or rates.first_pole() is not None)
    finite: dict[str, Scalar] = {}

    def compute() -> list[Scalar]:
        term, expansion = _form(rates, count, pole_free)
        scalars = term._asdict() | {
            "_odd_amplitude": term.amplitude * term.parity,
            "densities": None,
            "parity": None,
        }
        finite.update((name, value) for name, value in scalars.items() if value is not None)
        return [*expansion, *term.densities, *finite.values()]

    values: list[Any] = prove_all(compute, dps, guard=3 * (count - 1))
    infinite = {"species_ratio": mp.inf, "correlation_length": mp.inf}
    return Asymptotics(
        phase=phase,
        factorial_power=int(
            standard.q == 1 and bool((standard.alpha + standard.gamma) * (standard.beta + standard.delta))
        ),
        expansion=tuple(values[:count]),
        densities=to_table(values[count : -len(finite)]),
        _model=model,
        _dps=dps,
        pole_free=pole_free,
        **infinite | dict(zip(finite, values[-len(finite) :], strict=True)),
    )


def _form(rates: Rates, terms: int, pole_free: bool) -> tuple[Leading, list[Scalar]]:
    """Return the leading term and the expansion, in the user's units and normalisation."""
    check_clock()
    frame = rates.frame()
    standard, unit, phase = frame.rates, frame.unit, phase_of(frame.rates)
    term = leading_term(standard, phase)
    term = term._replace(densities=frame.by_label(term.densities), current=term.current * unit)
    if pole_free:  # it has the factor |unit|^(L(L+1)/2)
        power = term.quadratic_exponent or fmpq(int(abs(unit) != 1), 2)
        bias = term.bias * abs(unit) ** int(1 / (2 * power)) if power else term.bias
        term = term._replace(
            growth_rate=term.growth_rate * arb(abs(unit)).sqrt(), bias=bias, quadratic_exponent=power
        )
    elif standard.species == 1:
        abcd = standard.p * standard.left_pair[1]
        scale = unit * standard.site_scale * (1 - abcd if standard.q == 1 else 1)
        divisor = ball.qpochhammer(abcd, standard.q) if standard.q < 1 else 1
        term = term._replace(growth_rate=term.growth_rate / scale, amplitude=term.amplitude / divisor)
    return term, relative_expansion(standard, phase, terms)


def _check_work(rates: Rates, terms: int, dps: IntegerLike | None) -> None:
    bits = target_bits(dps)
    if rates.q < 1 and rates.species > 1:
        kept = estimates.deeper_particles(rates, [fmpq(1)], 10**24, bits, exact=False)
        steps = estimates.gaussian_terms(rates.q, estimates.log_size(rates.s), bits)
        work = Work(
            (kept + 1) * steps * 10 + (steps + (terms > 1) * bits) * terms * terms / 10, bits + 2 * kept
        )
        check_work(work, "these asymptotics", "ask for fewer terms or digits, or move q away from 1")
