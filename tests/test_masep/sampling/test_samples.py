import hashlib
import math

import mpmath
import numpy as np
import pytest
from commands import RATES, output, refusal
from flint import fmpq, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import models, single_models

from masep import DomainError, Model, SingleSpecies, WorkLimitError, enumeration, work_limit

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
SINGLE = SingleSpecies(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
# The ends push particles to the left, and the bulk wins from L = 6 on.
OPPOSED = SingleSpecies(q="1/2", alpha="1/5", gamma=1, beta="1/4", delta=1)


def assert_stationary(model, L, size=20_000):
    """Hold the counts of all configurations against the master equation, by χ²."""
    base = model.N + 1
    places = base ** np.arange(L)[::-1]
    expected = np.zeros(base**L)
    weights = enumeration.stationary_state(model, L)
    for configuration, probability in weights.items():
        expected[places @ configuration] = size * float(probability)
    counts = np.bincount(model.sample(L, size, rng=7) @ places, minlength=base**L)
    assert not counts[expected == 0].any()
    # The rarest configurations share a cell, so that every cell expects ten or more.
    order = np.argsort(expected)
    rare = max(np.sum(expected < 10), np.sum(np.cumsum(expected[order]) < 10) + 1)
    counts, expected = (np.append(x[order][rare:], x[order][:rare].sum()) for x in (counts, expected))
    if len(counts) > 1:
        chi_squared = float(np.sum((counts - expected) ** 2 / expected))
        assert mpmath.gammainc((len(counts) - 1) / 2, chi_squared / 2, regularized=True) > 1e-5


@pytest.mark.parametrize(
    ("model", "L"),
    [
        (MODEL, 5),
        (MODEL.replace(beta=3, delta="1/2"), 5),
        (MODEL.replace(q="3/2", gamma=2), 5),
        (MODEL.replace(alpha="1/10", gamma=0), 5),
        (MODEL.replace(gamma=2, r=["2/3", "5/2"]), 4),
        (MODEL.replace(q="3/4", gamma=2, r=[2, 3, 2]), 3),
        (MODEL.replace(q=2, gamma=2, r=["1/2", "1/3", 1, 0]), 3),
        (SINGLE, 7),
        (SINGLE.replace(beta=5), 7),
        (SINGLE.replace(q=3, gamma=0, delta=0), 7),
        (SINGLE.replace(q=3), 7),
        (SINGLE.replace(alpha=1, beta=1, gamma=1, delta=1), 6),
        (SINGLE.replace(alpha=0, gamma=0, delta=3), 6),
        (OPPOSED, 5),
        (OPPOSED, 8),
        (OPPOSED.replace(q=1), 6),
        (OPPOSED.replace(q=0), 6),
        (OPPOSED.replace(q="0." + "9" * 40, alpha=1, beta=1, gamma="1." + "0" * 39 + "2"), 6),
        *((OPPOSED.replace(alpha="1/4"), L) for L in (4, 5, 6)),
    ],
)
def test_samples_follow_the_master_equation(model, L):
    assert_stationary(model, L, 100_000)


@settings(max_examples=120)
@given(st.one_of(models(species=st.integers(2, 4)), single_models()), st.integers(1, 4))
def test_samples_of_any_rates(model, L):
    assert_stationary(model, min(L, 6 - model.N))


@pytest.mark.parametrize(
    ("model", "L"),
    [
        (MODEL, 1000),
        (MODEL.replace(alpha="1/5", gamma="9/10", r=[2]), 400),
        (MODEL.replace(q="1.02", gamma=1, r=["1/2", 2]), 60),
        (SingleSpecies(q="1/2", alpha="1/1000", beta="1/1000"), 600),
        (OPPOSED, 400),
        (OPPOSED.replace(q="0.999"), 300),
        (OPPOSED.replace(q="0.85"), 30),
        (SingleSpecies(q=0, alpha=99, beta=99, gamma=100, delta=100), 20),
    ],
)
def test_numbers_on_long_lattices(model, L):
    size = 2000
    rows = model.sample(L, size, rng=11)
    for label, (density, variance) in enumerate(zip(model.densities(L), model.variances(L), strict=True)):
        deviations = (rows == label).sum(axis=1) - L * float(density)
        assert abs(deviations.mean()) < 4 * (float(variance) / size) ** 0.5
        assert abs((deviations**2).mean() - float(variance)) < 4 * (deviations**2).std() / size**0.5


def test_weights_far_outside_the_range_of_floats():
    with np.errstate(all="raise"):
        rows = SingleSpecies(q="1e-400", alpha="1e-500", beta="1e-500").sample(9, 3000, rng=1)
        jammed = Model(q="1e300", alpha=1, beta=1).sample(200, 5, rng=1)
    assert (np.diff(rows) >= 0).all()  # one shock, equally likely anywhere
    assert np.abs(np.bincount(rows.sum(axis=1)) - 300).max() < 70
    assert (jammed == [2] * 100 + [0] * 100).all()


def test_the_rows_do_not_depend_on_the_first_precision_tried(monkeypatch):
    expected = OPPOSED.sample(8, 500, rng=3)
    monkeypatch.setattr("masep._sampling.conditional._FIRST_BITS", 4)
    assert (OPPOSED.sample(8, 500, rng=3) == expected).all()


def test_shapes_and_seeds():
    assert MODEL.sample(4).shape == (4,)
    assert [MODEL.sample(*shape).shape for shape in ((0,), (0, 3), (3, 0))] == [(0,), (3, 0), (0, 3)]
    rng = np.random.default_rng(5)
    first, second = MODEL.sample(30, 4, rng), MODEL.sample(30, 4, rng)
    assert first.dtype == np.int64
    assert (first == MODEL.sample(30, 4, rng=5)).all() and (first != second).any()


def test_a_seed_gives_the_same_rows_on_every_machine():
    rows = MODEL.replace(r=[2, 1]).sample(200, 50, rng=0)
    assert hashlib.sha256(rows.astype("u1").tobytes()).hexdigest()[:16] == "4dcc8741ecdb061e"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((10**5 + 1,), "L must be an integer from 0 to 100,000"),
        ((5, -1), "size must be an integer from 0"),
        ((5, 2, -1), "rng must be a seed"),
        ((5, 2, "x"), "rng must be a seed"),
        ((1000, 10**6), "1,000,000 samples of L = 1,000 is past the limit of 3 GB"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(DomainError, match=cause):
        MODEL.sample(*arguments)


def test_the_limit_on_time_covers_both_routes():
    with work_limit(seconds=2):
        with pytest.raises(WorkLimitError, match="estimated at"):
            MODEL.sample(20_000)
        with pytest.raises(WorkLimitError, match=r"gamma\*delta > alpha\*beta"):
            SingleSpecies(q=0, alpha=99, beta=99, gamma=100, delta=100).sample(150, 10_000)


@pytest.mark.parametrize("q", [fmpq(2, 7), fmpq(5, 3)])
def test_the_formulas_behind_the_bound(q):
    """The letters and the closing factor of docs/bounds/samples.md, as polynomials."""
    a, b, c, d, x = fmpq(3, 2), fmpq(4, 5), fmpq(-1, 3), fmpq(-2, 9), fmpq_poly([0, 1])
    moments = [fmpq(1)]  # of the powers of x, from the relation at the right end
    for n in range(7):
        earlier = (1 - q**n) * moments[n - 1] if n else 0
        later = (b + d - b * d * (a + c) * q**n) * moments[n] - b * d * earlier
        moments.append(later / (1 - a * b * c * d * q**n))

    def rising(u, n):
        return math.prod([1 - u * q**i for i in range(n)], start=fmpq(1))

    def psi(n, m):
        return math.prod([x - d * q**i for i in range(n)], start=x**0 * rising(c * x, m)) / (1 - q) ** (n + m)

    def line(u, n):
        return (1 + u * q**n) / (1 - q)

    for n, m in np.ndindex(4, 4):
        f, h, bracket = psi(n, m), n + m, line(-1, n)
        assert (1 + x) * f / (1 - q) == psi(n + 1, m) + line(d, n) * f
        hole = (f + (f - f(q * x)) // x + c * f(q * x)) / (1 - q)
        assert hole == line(c, h) * f + bracket * line(-c * d, h - 1) * psi(n - 1, m)
        middle = (1 - c * x) * f(q * x) / (1 - q)
        assert middle == q**n * psi(n, m + 1) - d * q ** (n - 1) * bracket * psi(n - 1, m + 1)
        closing = b**n * rising(a * d, n) * rising(b * c, m) * rising(c * d, h) / rising(a * b * c * d, h)
        assert sum(f[k] * moments[k] for k in range(h + 1)) == closing / (1 - q) ** h


def test_the_command(tmp_path):
    line, expected = f"sample -L 5 {RATES} --size 3 --seed 4", MODEL.sample(5, 3, rng=4)
    header, *rows = (printed := output(line)).splitlines()
    assert header == "site_1,site_2,site_3,site_4,site_5"
    assert (np.loadtxt(rows, delimiter=",") == expected).all()
    assert output(f"{line} -o {tmp_path}/a.csv") == output(f"{line} -o {tmp_path}/a.npy") == ""
    assert "a.csv exists" in refusal(f"{line} -o {tmp_path}/a.csv")
    assert "L must be" in refusal(f"sample -L 1e6 {RATES} -o {tmp_path}/a.csv --overwrite")
    assert "must end in .csv or .npy" in refusal(f"{line} -o {tmp_path}/a.txt")
    assert "cannot write to" in refusal(f"{line} -o {tmp_path}/absent/a.csv")
    assert (tmp_path / "a.csv").read_text() == printed
    assert (np.load(tmp_path / "a.npy") == expected).all()
    assert len(list(tmp_path.iterdir())) == 2
