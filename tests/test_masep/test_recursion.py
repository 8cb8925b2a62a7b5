import pytest
from flint import fmpq
from hypothesis import given, settings
from strategies import FUGACITIES, models
from support import assert_close, reference

from masep import DomainError, Model, PrecisionError, enumeration
from masep._partition import recursion, recursion_costs
from masep._results import keep_exact
from masep._work import check_precision
from qfuncs.proving import at_precision, prove, read_exact, to_ball

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
ONE = fmpq(1)


@settings(max_examples=80)
@given(models(), FUGACITIES, FUGACITIES)
def test_against_the_master_equation(model, xi, zeta):
    lengths, xi, zeta = [4, 0, 1, 2, 4], read_exact(xi, "xi"), read_exact(zeta, "zeta")
    expected = [enumeration._weighted_sum(model, L, [xi, zeta]) for L in lengths]
    assert recursion.two_species(model._rates, lengths, xi, zeta, keep_exact) == expected
    balls = at_precision(150, lambda: recursion.two_species(model._rates, lengths, xi, zeta, to_ball))
    for ball, value in zip(balls, expected, strict=True):
        assert at_precision(600, lambda ball=ball, value=value: ball.overlaps(to_ball(value)))
        assert ball.rad() < 1e-30 * (1 + abs(ball))


@pytest.mark.parametrize("row", [row for row in reference("partition") if int(row["L"]) <= 100])
def test_reference_values(row):
    rates, xi = Model(**row["model"])._rates, read_exact(row.get("xi", 1), "xi")
    value = prove(lambda: recursion.two_species(rates, [int(row["L"])], xi, ONE, to_ball)[0], 50)
    assert_close(value, row["Z"], 48)


@pytest.mark.parametrize("q", ["0.1", "1/2", "0.99", "0.999999", "1", "1.01", "3"])
def test_the_guard_covers_the_bits_lost(q):
    rates = MODEL.replace(q=q)._rates
    bits = 100 + recursion_costs.guard_bits(rates, 100)
    (ball,) = at_precision(bits, lambda: recursion.two_species(rates, [100], ONE, ONE, to_ball))
    assert ball.rel_accuracy_bits() > 90


def test_limits_name_the_longest_lattice():
    rates = MODEL._rates
    recursion_costs.check_size(rates, recursion_costs.MAX_LENGTH, exact=False)
    recursion_costs.check_size(rates, 500, exact=True)
    with pytest.raises(DomainError, match="at most 20,000"):
        recursion_costs.check_size(rates, 10**18, exact=False)
    with pytest.raises(DomainError, match="drop exact=True"):
        recursion_costs.check_size(MODEL.replace(q="0.123456789")._rates, 500, exact=True)
    with pytest.raises(DomainError, match="these rates and digits"):
        recursion_costs.check_size(rates, 10_000, exact=False, bits=300_000)
    with pytest.raises(PrecisionError, match="smaller L"):
        check_precision(recursion_costs.working_cost(10_000, 100_000))
