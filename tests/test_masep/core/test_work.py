import itertools
import logging
import re

import pytest
from support import assert_close

from masep import DomainError, Model, PrecisionError, WorkLimitError, work_limit
from masep._algebra.estimates import walk_work
from masep._core import work
from masep._core.plan import least_work
from masep._words.choice import offers
from masep._words.word import Query

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")


def test_a_plan_past_the_limit_names_a_length_within_it():
    with (
        work_limit(seconds="1e-2"),
        pytest.raises(WorkLimitError, match=r"limit of 0\.01: L up to \d+ is within"),
    ):
        MODEL.partition_function(2000, method="recursion")
    assert issubclass(WorkLimitError, DomainError)
    assert_close(MODEL.partition_function(300, method="recursion"), MODEL.partition_function(300), 15)


@pytest.mark.parametrize("q", ["0.9999", "1.0000001"])
def test_the_length_named_is_the_longest_that_any_method_reaches(q):
    model = MODEL.replace(q=q, r=[2])
    with work_limit(5):
        with pytest.raises(WorkLimitError, match="L up to") as refusal:
            model.partition_function(10**9)
        named = int(re.search(r"L up to ([\d,]+)", str(refusal.value))[1].replace(",", ""))
        with pytest.raises(WorkLimitError, match=f"L up to {named:,} is"):
            model.partition_function(named + 1)


@pytest.mark.parametrize(
    "call",
    [
        lambda: MODEL.partition_function(10**6, range(1, 3000)),
        lambda: MODEL.densities(range(10**6, 10**6 + 1000)),
    ],
)
def test_the_limit_covers_a_whole_array(call):
    with work_limit(0.5), pytest.raises(WorkLimitError, match=r"at once .*: split the array"):
        call()


@pytest.mark.parametrize(
    ("q", "r", "L"),
    [("1/2", [], 536), ("1/2", ["2/3", "5/2"], 117), (2, ["2/3"], 130), ("0.999", ["2/3"], 80)],
)
def test_exact_profiles_of_some_minutes_are_let_in(q, r, L):
    model = MODEL.replace(q=q, r=r)
    short, long = (Query.of(model._request((n,), 15, True), [()], range(1, n + 1)) for n in (L, 2 * L))
    assert work.fits(least_work(short, offers))
    assert not work.fits(least_work(long, offers))


def test_an_exact_walk_with_short_factors_is_let_in():
    rates = MODEL.replace(q=1, r=[2])._rates
    assert work.fits(walk_work(rates, 5575, 0, exact=True))
    assert not work.fits(walk_work(rates, 20_000, 0, exact=True))


def test_only_a_limit_that_was_set_stops_an_overrun(monkeypatch):
    clock = itertools.count(step=100)
    monkeypatch.setattr(work.time, "monotonic", lambda: next(clock))
    expected = MODEL.profile(20)
    with work_limit(600), pytest.raises(WorkLimitError, match="overran the limit of 600 seconds"):
        MODEL.profile(20)
    with work_limit(None):
        assert_close(MODEL.profile(20), expected, 15)


def test_lifting_the_limit_leaves_the_one_on_memory():
    hours = work.Work(operations=1e11, bits=100)
    with work_limit(None):
        assert work.fits(hours)
        with pytest.raises(WorkLimitError, match="3 GB"):
            MODEL.coefficients(10**6, dps=10**5)
    assert not work.fits(hours)
    with pytest.raises(PrecisionError, match="cancellation calls for 100 bits"):
        work.check_pass(hours)


@pytest.mark.parametrize("seconds", [0, -1, "soon", 1j, True])
def test_bad_limits(seconds):
    with pytest.raises(DomainError, match=r"^seconds"):
        work_limit(seconds)


def test_the_method_is_logged(caplog):
    with caplog.at_level(logging.INFO, "masep"):
        MODEL.replace(q=1).partition_function(10**9)
    assert "method closed_form to L = 1000000000" in caplog.text
