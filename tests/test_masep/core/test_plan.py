"""The chooser: its refusals, its advice, and what it keeps apart from the caller."""

import threading
import time
from contextlib import suppress

import pytest
from flint import arb, ctx, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import models, single_models
from support import assert_close

from masep import DomainError, Model, PoleError, PrecisionError, SingleSpecies, WorkLimitError, work_limit
from masep._core.plan import Plan, cheapest
from masep._core.work import Work
from qfuncs.proving import at_precision

CALLS = {
    "partition_function": lambda m, L, i, options: m.partition_function([i, L], "3/2", **options),
    "current": lambda m, L, i, options: m.current(L, **options),
    "densities": lambda m, L, i, options: m.densities(L, **options),
    "variances": lambda m, L, i, options: m.variances(L, **options),
    "coefficients": lambda m, L, i, options: m.coefficients(L, **options),
    "coefficient": lambda m, L, i, options: m.coefficient(L, i, **options),
    "distribution": lambda m, L, i, options: m.number_distribution(L, i % (m.N + 1), **options),
    "window": lambda m, L, i, options: m.number_distribution(L, 1, range(i, min(i + 9, L) + 1), **options),
    "number_cumulants": lambda m, L, i, options: m.number_cumulants(L, 3, 1, range(i, L + 1), **options),
    "expectation": lambda m, L, i, options: m.expectation(L, {range(i, L + 1): [1] * m.N + [2]}, **options),
    "complex": lambda m, L, i, options: m.expectation(L, {range(1, i + 1): [1j] + [1] * m.N}, **options),
    "profile": lambda m, L, i, options: m.profile(L, **options),
    "sites": lambda m, L, i, options: m.profile(L, [i], **options),
    "probability": lambda m, L, i, options: m.probability([m.N, 1, 0] * min(L, 600), **options),
    "correlation": lambda m, L, i, options: m.correlation(L, {i: m.N - 1, L: 1}, **options),
    "connected": lambda m, L, i, options: m.correlation(L, {i: 1, 1: m.N}, connected=True, **options),
    "covariances": lambda m, L, i, options: m.correlation_profile(L, {i: 1}, connected=True, **options),
    "zeros": lambda m, L, i, options: m.zeros(L),
    "sample": lambda m, L, i, options: m.sample(L, 3, rng=1),
    "current_cumulants": lambda m, L, i, options: m.N > 1 or m.current_cumulants(L, 3, **options),
    "generating": lambda m, L, i, options: m.N > 1 or m.current_generating_function(L, "1/2"),
}


@pytest.mark.parametrize("name", CALLS)
@settings(max_examples=12)
@given(
    model=st.one_of(single_models(), models(species=st.integers(2, 5))),
    L=st.sampled_from([1, 2, 40, 400, 10**4, 20_000, 10**6, 10**12, 10**24]),
    share=st.sampled_from([0, 3, 5]),
    options=st.sampled_from([{}, {"exact": True}, {"dps": 1}, {"dps": 3000}]),
)
def test_under_a_tiny_limit_every_call_answers_or_raises_a_documented_error(name, model, L, share, options):
    with work_limit("1/100"), suppress(DomainError, PoleError, PrecisionError):
        assert CALLS[name](model, L, max(L * share // 5, 1), options) is not None


@pytest.mark.parametrize(
    "call",
    [
        lambda: Model(q="1/2", alpha=1, gamma=1, beta=1, r=[1]).correlation(10000, {6000: 2}),
        lambda: SingleSpecies(q="1/2", alpha=1, beta=1).correlation_profile(
            20000, {1: 1}, connected=True, exact=True
        ),
    ],
)
def test_a_refusal_shrinks_the_sites_with_the_lattice(call):
    with work_limit(0.03), pytest.raises(WorkLimitError, match=r"L up to \d+ is within the limit"):
        call()


def test_advice_is_tried_before_it_is_given():
    model = Model(q=2, alpha=1, gamma=1, beta=1)
    with pytest.raises(WorkLimitError) as refusal:
        model.coefficients(10**6, dps=1)
    assert "fewer digits" not in str(refusal.value)
    with pytest.raises(WorkLimitError, match="ask for fewer digits"):
        model.coefficients(5000, dps=50_000)
    law = SingleSpecies(q="1/2", alpha=1, beta=0).number_distribution(20000, dps=1)
    assert law[-1] == 1 and not law[:-1].any()


def test_the_next_plan_takes_over_from_one_that_gives_no_right_bits():
    passes = []

    def hopeless(lift):
        passes.append(ctx.prec)
        return [arb(0, 1)]

    plans = [
        Plan("dear", lambda lift: [fmpq(3)], lambda bits: Work(50)),
        Plan("cheap", hopeless, lambda bits: Work(1)),
    ]
    request = Model(q=0, alpha=1, beta=1)._request((1,), 15, False)
    assert cheapest(request, lambda _: plans).run() == [3]
    assert len(passes) == 3


@pytest.mark.parametrize(("setting", "value"), [("cap", 1), ("prec", 2)])
def test_the_callers_settings_of_flint_play_no_part(setting, value):
    def values():
        model = Model(q=2, alpha=1, gamma=1, beta=1)
        return [*model.variances(30), *model.replace(q="1/2").profile(10**9, [7], dps=5)[0]]

    expected, before = values(), getattr(ctx, setting)
    setattr(ctx, setting, value)
    try:
        found = values()
        assert getattr(ctx, setting) == value
    finally:
        setattr(ctx, setting, before)
    assert_close(found, expected, 15)


def test_waiting_for_another_thread_does_not_count_against_the_limit():
    model, started = SingleSpecies(q=0, alpha=1, beta=1), threading.Event()
    expected = model.profile(5)
    other = threading.Thread(target=at_precision, args=(64, lambda: (started.set(), time.sleep(0.8))))
    other.start()
    started.wait()
    with work_limit(0.5):
        assert_close(model.profile(5), expected, 15)
    other.join()
