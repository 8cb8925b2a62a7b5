import os
import time
from functools import partial

import pytest
from flint import arb, ctx, fmpq

from masep import WorkLimitError, work_limit
from masep._core.child import in_child, interruptible
from masep._core.work import one_call


def test_a_ball_keeps_its_value_and_its_radius():
    with ctx.workprec(100_000):
        product = interruptible(arb(fmpq(1, 3)), "rising", 3)
        assert (27 * product).contains(28) and 99_990 < product.rel_accuracy_bits() < 100_010
    assert in_child(os.getpid) != os.getpid()


def test_the_limit_on_time_ends_a_child():
    with work_limit(seconds=0.1), pytest.raises(WorkLimitError, match="overran"):
        one_call(in_child)(partial(time.sleep, 60))
