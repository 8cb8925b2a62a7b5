"""What both models offer, in the same words.

A method imports its own observable, so that a program loads only those that it uses. After changing a
signature here or in a subclass, run tools/stubs.py, which writes overloads.pyi.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import FrozenInstanceError
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeAlias

from flint import fmpq

from masep._core.arrays import NumberArray, read_lengths
from masep._core.events import Configurations, Event, SitesLike, read_configurations, read_events
from masep._core.plan import Job, run_jobs
from masep._core.reading import read_length, read_sites
from masep._core.results import evaluate
from masep._core.weights import WeightsLike, read_weights, read_window
from masep._core.work import MAX_BYTES, OBJECT_BYTES, one_call
from masep._methods.base import Request
from masep._methods.coefficients import MAX_TABLE_LENGTH
from masep._methods.recursion import MAX_RECURSION_LENGTH
from masep._observables import moments, partition
from masep._rates import Rates
from masep._rates.base import Frame
from masep._rates.fugacities import Fugacities
from masep._rates.parameters import BoundaryParameters
from masep._rates.phase import Phase, phase_of
from masep._rates.rounding import warn_near_border
from qfuncs import DomainError
from qfuncs.proving import Exact, height, is_exact, read_integer, target_bits, to_mpq, to_table
from qfuncs.typing import Inexact, IntegerLike, NumberLike, Rational, Real, Table

if TYPE_CHECKING:
    import numpy as np

# Each entry is a ratio r_j, or the pair of rates that form it.
Ratios: TypeAlias = Iterable[NumberLike | Sequence[NumberLike]]
Seed: TypeAlias = "int | np.integer | np.random.Generator | np.random.SeedSequence | None"
Samples: TypeAlias = "np.ndarray[tuple[int, ...], np.dtype[np.int64]]"


def _most_rows(rates: Rates, dps: IntegerLike | None, exact: bool) -> int:
    """Return for how many sites a table of densities fits in memory."""
    bits = target_bits(dps)
    if exact:  # the size at q = 1; for other q, the limit on time comes first
        bits = 2 * sum(map(height, (rates.alpha, rates.beta, rates.gamma, rates.delta, *rates.r)))
    # The balls of two passes and the rounded numbers can all be alive at once.
    return MAX_BYTES // (3 * (OBJECT_BYTES + bits // 8) * (rates.species + 1))


class Process(ABC):
    """An open exclusion process with given rates. It is frozen, hashable and picklable."""

    __slots__ = ("_frame", "_rates", "_saved")
    _frame: Frame
    _rates: Rates
    _saved: dict[Any, Any]

    def _hold(self, rates: Rates, given: Iterable[object]) -> None:
        """Take the rates, which were read from the numbers ``given``."""
        for name, value in (("_rates", rates), ("_frame", rates.frame()), ("_saved", {})):
            object.__setattr__(self, name, value)
        warn_near_border(self._frame.rates, given)

    @property
    def q(self) -> Rational:
        """The rate at which a particle hops to the left, past a hole or a slower species."""
        return to_mpq(self._rates.q)

    @property
    def alpha(self) -> Rational:
        """The rate at which a particle enters at the left end; in a ``Model``, one of species N."""
        return to_mpq(self._rates.alpha)

    @property
    def beta(self) -> Rational:
        """The rate at which a particle leaves at the right end; in a ``Model``, one of species N."""
        return to_mpq(self._rates.beta)

    @property
    def gamma(self) -> Rational:
        """The rate at which a particle leaves on the left; in a ``Model``, at which species 1 enters."""
        return to_mpq(self._rates.gamma)

    @property
    def delta(self) -> Rational:
        """The rate at which a particle enters at the right end; in a ``Model``, one of species N."""
        return to_mpq(self._rates.delta)

    @property
    def N(self) -> int:
        """The number of species, holes not counted. It is 1 for a ``SingleSpecies``."""
        return self._rates.species

    @one_call
    def boundary_parameters(
        self, *, dps: IntegerLike | None = None, exact: bool = False
    ) -> BoundaryParameters[Real | Rational]:
        """Return the named tuple (a, b, c, d), where a and c belong to the left end.

        b ≥ 0 ≥ d are the roots of βx² − (p − q + δ − β)x − δ, and for one species a ≥ 0 ≥ c are those with α
        and γ. For a ``Model``, a = γ/α and c = (1 − q)/(α + γ) − 1. ``exact=True`` needs rational roots.

        >>> import masep
        >>> print(*masep.SingleSpecies(q=0, alpha="1/4", beta=2).boundary_parameters(exact=True))
        3 0 0 -1/2
        """
        if exact and not all(map(is_exact, self._rates.parameters())):
            raise DomainError("exact=True needs rational parameters, and those of these rates are not")
        return BoundaryParameters(*evaluate(lambda lift: self._rates.parameters(), dps, exact))

    def replace(self, **rates: NumberLike | Ratios) -> Self:
        """Return a model with the given rates changed and the others kept."""
        return type(self)(**{**self.__getstate__(), **rates})

    @one_call
    def current(
        self, L: IntegerLike | NumberArray, *, dps: IntegerLike | None = None, exact: bool = False
    ) -> Real | Rational | Table:
        """Return Z_{L−1}/Z_L, the mean current to the right, for L ≥ 1 or a list of such.

        In a ``Model`` it is that of the fastest species, and the middle species carry none.

        >>> import masep
        >>> print(*masep.SingleSpecies(q=0, alpha=1, beta=1).current([1, 2, 3], exact=True))
        1/2 2/5 5/14
        """
        lengths = read_lengths(L, lowest=1)
        request = self._request(lengths.entries, dps, exact)
        return lengths.like(partition.current_job(request, self._frame.unit).run())

    @one_call
    def densities(
        self, L: IntegerLike | NumberArray, *, dps: IntegerLike | None = None, exact: bool = False
    ) -> Table:
        """Return the mean fraction of the L ≥ 1 sites that each species holds: shape (N+1,), holes first.

        >>> import masep
        >>> asep = masep.SingleSpecies(q=0, alpha="1/4", beta=1)
        >>> [round(float(density), 6) for density in asep.densities(10**9)]
        [0.75, 0.25]
        """
        return self._by_species(moments.densities_job, L, dps, exact)

    @one_call
    def variances(
        self, L: IntegerLike | NumberArray, *, dps: IntegerLike | None = None, exact: bool = False
    ) -> Table:
        """Return the variance of the number of each species on L ≥ 1 sites: shape (N+1,), holes first."""
        return self._by_species(moments.variances_job, L, dps, exact)

    @one_call
    def number_distribution(
        self,
        L: IntegerLike,
        species: IntegerLike | None = None,
        sites: range | IntegerLike | None = None,
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Table:
        """Return P_0, P_1, …, the probability of each number of one ``species``, where 0 is holes.

        By default it counts the particles, or in a ``Model`` all middle particles. ``sites`` is a range
        of up to 10⁶ sites, counted from 1, and by default the whole lattice.

        >>> import masep
        >>> tasep = masep.SingleSpecies(q=0, alpha=1, beta=1)
        >>> print(*tasep.number_distribution(3, exact=True))
        1/14 3/7 3/7 1/14
        >>> print(*tasep.number_distribution(3, species=0, sites=range(1, 3), exact=True))
        2/7 4/7 1/7
        """
        from masep._observables.windows import number_distribution

        length = self._read_table_length(L) if sites is None else read_length(L, lowest=1)
        window = self._read_window(length, sites)
        if window.stop - window.start > MAX_TABLE_LENGTH:
            raise DomainError(
                f"sites must hold at most {MAX_TABLE_LENGTH:,} sites; number_cumulants takes more"
            )
        request = self._request((length,), dps, exact)
        return to_table(number_distribution(request, window, self._read_counted(species)))

    @one_call
    def number_cumulants(
        self,
        L: IntegerLike,
        order: IntegerLike,
        species: IntegerLike | None = None,
        sites: range | IntegerLike | None = None,
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Table:
        """Return the mean, the variance and the further cumulants, up to ``order``, of a number of particles.

        ``species`` and ``sites`` are as for ``number_distribution``, but the range may have any length. The
        number of particles on the first sites is the height function, up to a linear change.

        >>> import masep
        >>> tasep = masep.SingleSpecies(q=0, alpha=1, beta=1)
        >>> print(*tasep.number_cumulants(3, 2, sites=range(1, 3), exact=True))
        8/7 20/49
        """
        from masep._observables.windows import MAX_ORDER, number_cumulants

        length, count = read_length(L, lowest=1), read_integer(order, "order", 1, MAX_ORDER)
        request, window = self._request((length,), dps, exact), self._read_window(length, sites)
        return to_table(number_cumulants(request, window, self._read_counted(species), count))

    @one_call
    def expectation(
        self, L: IntegerLike, weights: WeightsLike, *, dps: IntegerLike | None = None, exact: bool = False
    ) -> Inexact | Rational:
        """Return the mean of a product of weights, from {site or range of sites: [w_0, …, w_N]}.

        Each site named contributes the weight of the label that it holds. Sites count from 1, and the ranges
        must not overlap. ``correlation`` is the case of zeros and ones.

        >>> import masep
        >>> tasep = masep.SingleSpecies(q=0, alpha=1, beta=1)
        >>> print(tasep.expectation(3, {range(1, 3): [1, 2], 3: [1, 0]}, exact=True))
        23/14
        """
        from masep._observables.local import expectation
        from masep._words.word import Run

        frame, length = self._frame, read_length(L)
        request, runs = self._request((length,), dps, exact), []
        for window, entries in frame.by_site(read_weights(weights, length, self.N)):
            by_depth = Fugacities.by_label(frame.rates, frame.by_label(list(entries)))
            if exact and not by_depth.are_real:
                raise DomainError(
                    "exact=True needs real weights, since an exact result is one rational number"
                )
            if any(entry != 1 for entry in entries):
                runs.append(Run(frame.window(length, window).start, window.stop - window.start, by_depth))
        value: Inexact | Rational = expectation(request, tuple(runs))
        return value

    @one_call
    def profile(
        self,
        L: IntegerLike,
        sites: IntegerLike | Iterable[NumberLike] | None = None,
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Table:
        """Return the density of each species at each site: shape (L, N+1), left site first, holes first.

        With a list of ``sites``, counted from 1, there is one row for each of those.

        >>> import masep
        >>> print(*masep.SingleSpecies(q=1, alpha=1, beta=1).profile(3, exact=True)[:, 1])
        3/4 1/2 1/4
        """
        from masep._observables.local import profile

        frame, most = self._frame, _most_rows(self._rates, dps, exact)
        if sites is None:
            length = read_length(L, 0, most, "name some sites, or use densities for the averages over all")
            rows = frame.by_site(profile(self._request((length,), dps, exact), range(1, length + 1)))
        else:
            length = read_length(L, lowest=1)
            standard = [frame.site(length, site) for site in read_sites(sites, length, "sites")]
            if len(standard) > most:
                raise DomainError(f"sites must have at most {most:,} entries at this number of digits")
            rows = profile(self._request((length,), dps, exact), standard)
        return to_table([value for row in rows for value in frame.by_label(row)], (len(rows), self.N + 1))

    @one_call
    def probability(
        self,
        configuration: Iterable[IntegerLike] | Configurations,
        *,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Real | Rational | Table:
        """Return the stationary probability of a list of labels from 0 to N, left site first.

        True and False count as 1 and 0. An array with a configuration in each row gives an array.

        >>> import masep
        >>> masep.SingleSpecies(q=0, alpha=1, beta=1).probability([1, 0], exact=True)
        mpq(2,5)
        """
        from masep._observables.local import probability_job

        frame, rows = self._frame, read_configurations(configuration, self.N, MAX_RECURSION_LENGTH)
        target_bits(dps)  # an empty array would let a bad dps pass
        jobs = {}
        for row in dict.fromkeys(rows.entries):
            events = [
                (frame.site(len(row), site), frame.label(label)) for site, label in enumerate(row, start=1)
            ]
            jobs[row] = probability_job(self._request((len(row),), dps, exact), events)
        found = dict(zip(jobs, run_jobs(list(jobs.values())), strict=True))
        return rows.like([found[row][0] for row in rows.entries])

    @one_call
    def correlation(
        self,
        L: IntegerLike,
        sites: SitesLike,
        *,
        connected: bool = False,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Real | Rational:
        """Return the probability that each site in {site: species} holds its species. Sites count from 1.

        With ``connected=True`` it is the joint cumulant of those events, which for two is their covariance.

        >>> import masep
        >>> tasep = masep.SingleSpecies(q=0, alpha="1/4", beta="1/2")
        >>> tasep.correlation(6, {2: 1, 4: 1}, exact=True)
        mpq(628,7485)
        """
        from masep._observables.correlations import correlation

        request, events = self._read_events(L, sites, connected, dps, exact)
        value: Real | Rational = correlation(request, events, bool(connected))
        return value

    @one_call
    def correlation_profile(
        self,
        L: IntegerLike,
        sites: SitesLike,
        *,
        connected: bool = False,
        dps: IntegerLike | None = None,
        exact: bool = False,
    ) -> Table:
        """Return the ``correlation`` of ``sites`` with each species at each site: shape (L, N+1).

        It costs a few profiles. In the row of a site that is given, that site counts twice.

        >>> import masep
        >>> tasep = masep.SingleSpecies(q=0, alpha=1, beta=1)
        >>> print(*tasep.correlation_profile(3, {1: 1}, connected=True, exact=True)[:, 1])
        45/196 -1/28 -3/196
        """
        from masep._observables.correlations import correlation_profile

        request, events = self._read_events(L, sites, connected, dps, exact)
        most = _most_rows(self._rates, dps, exact) >> (len(events) if connected else 0)
        read_length(request.longest, 1, most, "correlation takes single sites")
        rows = self._frame.by_site(correlation_profile(request, events, bool(connected)))
        return to_table([value for row in rows for value in self._frame.by_label(row)], (len(rows), -1))

    @property
    def phase(self) -> Phase:
        """The regime of large L, decided exactly from the rates.

        >>> import masep
        >>> masep.SingleSpecies(q="1/2", alpha="1/5", beta="1/5").phase.value
        'coexistence'
        """
        return phase_of(self._frame.rates)

    @one_call
    def zeros(self, L: IntegerLike, *, dps: IntegerLike | None = None) -> Table:
        """Return the zeros of Z_L(ξ) for L ≤ 500, as ``mpc`` sorted by real and then imaginary part.

        A multiple zero is repeated. There are L of them, or fewer if ξ can never count L particles.
        """
        from masep._observables.zeros import MAX_ZEROS_LENGTH, zeros

        length = read_length(
            L, 0, MAX_ZEROS_LENGTH, "coefficients(L) gives the polynomial of a longer lattice"
        )
        return to_table(zeros(self._request((length,), dps, exact=False), self._frame.label(1)))

    @one_call
    def sample(self, L: IntegerLike, size: IntegerLike | None = None, rng: Seed = None) -> Samples:
        """Return ``size`` independent configurations from the stationary state: integers of shape (size, L).

        Without a ``size`` there is one, of shape (L,). The law of each is within 10⁻⁹ of the true one in
        total variation. ``rng`` is a seed or a numpy ``Generator``, and the same call with the same seed
        gives the same rows. L ≤ 10⁵, and less with more than three species.

        >>> import masep
        >>> masep.SingleSpecies(q="1/2", alpha=1, beta="1/10").sample(12, size=2, rng=1)
        array([[1, 1, 0, 1, 1, 1, 0, 1, 1, 1, 1, 1],
               [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]])
        """
        from masep._sampling import sample

        return sample(self._frame, L, size, rng)

    def _scale(self, longest: int, pole_free: bool) -> partition.Scale | None:
        """Return the factor from Z_L of the standard rates to the Z_L that is asked for, if there is one."""
        return None

    def _request(
        self,
        lengths: tuple[int, ...],
        dps: IntegerLike | None,
        exact: bool,
        fugacities: list[Exact] | None = None,
    ) -> Request:
        """Put a question to the standard rates. ``fugacities`` are ζ_1 … ζ_N, all 1 by default."""
        rates = self._frame.rates
        given = [fmpq(1), *(fugacities or [fmpq(1)] * self.N)]
        by_depth = Fugacities.by_label(rates, self._frame.by_label(given))
        if exact and not by_depth.are_real:
            raise DomainError(
                "exact=True needs real fugacities, since an exact result is one rational number"
            )
        return Request(rates, lengths, by_depth, bool(exact), target_bits(dps), self._saved, dps)

    def _read_events(
        self, L: IntegerLike, sites: SitesLike, connected: bool, dps: IntegerLike | None, exact: bool
    ) -> tuple[Request, list[Event]]:
        frame, length = self._frame, read_length(L, lowest=1)
        events = read_events(sites, length, self.N, connected)
        standard = [(frame.site(length, site), frame.label(label)) for site, label in events]
        return self._request((length,), dps, exact), standard

    def _read_window(self, L: int, sites: object) -> range:
        return self._frame.window(L, read_window(sites, L))

    def _read_counted(self, species: IntegerLike | None) -> list[int]:
        """Return the standard labels of the species named, or by default of those that ξ counts."""
        labels = (
            self._rates.counted_by_xi if species is None else [read_integer(species, "species", 0, self.N)]
        )
        return list(map(self._frame.label, labels))

    def _by_species(
        self,
        plan: Callable[[Request], Job],
        L: object,
        dps: IntegerLike | None,
        exact: bool,
    ) -> Table:
        lengths = read_lengths(L, lowest=1)
        target_bits(dps)  # an empty list would let a bad dps pass
        rows = run_jobs([plan(self._request((length,), dps, exact)) for length in lengths.entries])
        values = [value for row in rows for value in self._frame.by_label(row)]
        return to_table(values, (*lengths.shape, self.N + 1))

    @staticmethod
    def _read_table_length(L: IntegerLike) -> int:
        return read_length(L, 0, MAX_TABLE_LENGTH, "densities and variances take any L")

    @abstractmethod
    def __getstate__(self) -> dict[str, object]:
        """Return the arguments that rebuild this model, as text, which no dependency's upgrade can change."""

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.__getstate__().items() if value)
        return f"{type(self).__name__}({arguments})"

    def __eq__(self, other: object) -> bool:
        return self._rates == other._rates if isinstance(other, Process) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._rates)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise FrozenInstanceError(f"a model is frozen: use model.replace({name}=...) for a changed copy")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)
