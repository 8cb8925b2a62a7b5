"""Set the methods side by side on one model, and count the digits on which they agree."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from flint import arb, fmpq

from masep._catalogue import quantities
from masep._catalogue.base import Question
from masep._catalogue.models import name_of
from masep._core.formatting import GUARD_DIGITS, enclose
from masep._core.plan import Job
from masep._core.reading import read_fugacity, read_length
from masep._core.work import current_limit, one_call
from masep._methods import METHODS
from masep._methods.choice import method_named
from masep._observables.partition import method_job
from qfuncs import DomainError, PrecisionError
from qfuncs.proving import at_precision, target_bits

# Once two methods have answered, a third that is planned to take longer than this runs only on request.
_PATIENCE_SECONDS = 10
_ALONE = "no other method applies"
# A report starts with these, and goes on in the order of the catalogue.
_FIRST = (
    "grand_partition_function",
    "coefficients",
    "number_distribution",
    "densities",
    "variances",
    "profile",
    "currents",
    "probability",
)
# What a refusal suggests to a caller who wants the value does not help one who wants a comparison.
_ADVICE = re.compile(r"; try method=.*|, so use the model's own methods instead")

# A quantity's values, by the text that follows its name in a report: "" or an index such as "[0, 2]".
_Entries = dict[str, Any]
# What each method gave, or why it was skipped.
_Outcomes = Mapping[str, _Entries | str]


@dataclass(frozen=True, slots=True)
class Finding:
    """One method's value. For a table it is the entry on which the methods agree least."""

    quantity: str
    method: str
    value: Any = None
    # The digits shared with the reference, up to those asked for. None for the reference itself.
    digits: int | None = None
    mismatch: bool = False
    skipped: str = ""
    is_pole_free: bool = False


def cross_check(asked: Question, xi: Any, methods: Sequence[str] = ()) -> list[Finding]:
    """Compare Z_L(ξ) across ``methods``, and every other quantity with the enumeration if that applies.

    Raises ``DomainError`` if no two methods apply, so that an empty comparison never passes.
    """
    model, length = asked.model, read_length(asked.length)
    if (pole := model._rates.first_pole()) is not None and pole < length:
        asked = asked.but(pole_free=True)
    outcomes = _partition_functions(asked, read_fugacity(xi, "xi"), methods)
    findings = _compare("Z", outcomes, asked, is_weight=True)
    if isinstance(outcomes.get("enumeration"), dict):
        findings += _against_enumeration(asked)
    else:
        findings.append(Finding("all others", "formula", skipped="they are checked against the enumeration"))
    if all(finding.digits is None for finding in findings):
        skipped = (f for f in findings if f.quantity == "Z" and f.skipped not in ("", _ALONE))
        reasons = "".join(f"; {finding.method}: {finding.skipped}" for finding in skipped)
        raise DomainError(f"nothing was compared, as fewer than two methods apply{reasons}")
    return findings


def _partition_functions(asked: Question, xi: Any, methods: Sequence[str]) -> _Outcomes:
    """Run the methods, the quickest first."""
    names = [name for name in METHODS if name in (methods or METHODS)]
    plans = {name: _attempt(partial(_plan, asked, xi, name)) for name in names}
    jobs = {name: plan for name, plan in plans.items() if isinstance(plan, Job)}
    limit = current_limit()
    is_patient = methods or limit.is_set or limit.seconds == math.inf
    outcomes, answers = dict(plans), 0
    for rank, name in enumerate(sorted(jobs, key=lambda name: jobs[name].work.seconds), start=1):
        seconds = jobs[name].work.seconds
        if rank == len(jobs) and not answers and name != "enumeration":
            outcomes[name] = _ALONE
        elif answers >= 2 and seconds > _PATIENCE_SECONDS and not is_patient:
            outcomes[name] = f"it would take about {seconds:.0f} seconds; allow that with masep.work_limit"
        else:
            outcomes[name] = _attempt(partial(_entries_of, lambda job: job.run()[0], jobs[name]))
            answers += isinstance(outcomes[name], dict)
    return outcomes


def _plan(asked: Question, xi: Any, method: str) -> Job:
    """Go past the model's own method, for which "recursion" at q = 1 would be the closed form again."""
    model, dps = asked.model, asked.precision.get("dps")
    fugacities = [xi if label in model._rates.counted_by_xi else fmpq(1) for label in range(1, model.N + 1)]
    request = model._request((asked.length,), dps, asked.exact, fugacities)
    scale = model._scale(asked.length, asked.pole_free)
    return method_job(request, method_named(method), scale)


def _against_enumeration(asked: Question) -> list[Finding]:
    checks = {
        name: (quantity, question)
        for quantity in quantities()
        if name_of(asked.model) in quantity.models
        for name, question in quantity.checks(asked).items()
    }
    findings = []
    for name in dict.fromkeys([*_FIRST, *checks]):
        quantity, question = checks[name]
        sides = {"enumeration": quantity.twin, "formula": quantity.checked}
        outcomes = {
            side: _attempt(partial(_entries_of, compute, question)) for side, compute in sides.items()
        }
        findings += _compare(name, outcomes, asked, quantity.is_weight)
    return findings


def _attempt(compute: Callable[[], Any]) -> Any:
    """Return the result, or the reason for a refusal. Each attempt has the whole time limit."""
    try:
        return one_call(compute)()
    except (DomainError, PrecisionError, ImportError) as refusal:
        return _ADVICE.sub("", str(refusal))


def _entries_of(compute: Callable[[Any], Any], argument: Question | Job) -> _Entries:
    return _entries(compute(argument))


def _compare(quantity: str, outcomes: _Outcomes, asked: Question, is_weight: bool) -> list[Finding]:
    """Return one finding for each method, in their order."""
    digits, exact = asked.digits, asked.exact
    findings = {
        method: Finding(quantity, method, skipped=reason)
        for method, reason in outcomes.items()
        if isinstance(reason, str)
    }
    results = {method: entries for method, entries in outcomes.items() if isinstance(entries, dict)}
    reference = next(iter(results.values()), {})

    def score(entries: _Entries, index: str) -> tuple[int, bool]:
        """Return the digits that agree, and whether that is a pass."""
        shared = _shared_digits(entries[index], reference[index], digits)
        return shared, entries[index] == reference[index] if exact else shared == digits

    scores = {index: min(score(entries, index) for entries in results.values()) for index in reference}
    # Among entries that agree equally well, a zero would show nothing.
    worst = min(reference, key=lambda index: (scores[index], not reference[index]), default=None)
    for method, entries in results.items():
        if worst is None:
            findings[method] = Finding(quantity, method, skipped="it has no entries")
        elif entries is reference:
            findings[method] = Finding(quantity + worst, method, entries[worst])
        else:
            shared, passed = score(entries, worst)
            findings[method] = Finding(quantity + worst, method, entries[worst], shared, not passed)
    return [replace(findings[method], is_pole_free=is_weight and asked.pole_free) for method in outcomes]


def _shared_digits(value: Any, reference: Any, most: int) -> int:
    """Return the largest n up to ``most`` for which the relative difference is at most 10⁻ⁿ, or 0."""

    def count() -> int:
        gap, size = abs(enclose(value) - enclose(reference)).upper(), abs(enclose(reference)).lower()
        if gap * arb(10) ** most <= size:
            return most
        return min(int(float((size / gap).log_base(10))), most - 1) if gap < size else 0

    return at_precision(target_bits(most + GUARD_DIGITS), count)


def _entries(result: Any) -> _Entries:
    if isinstance(result, dict):
        return {str(list(sites)): value for sites, value in result.items()}
    table = np.asarray(result, dtype=object)
    return {str(list(index)) if index else "": table[index] for index in np.ndindex(table.shape)}
