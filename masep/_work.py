"""The limit on the work of one call, and the errors that enforce it."""

from flint import ctx

from qfuncs import DomainError, PrecisionError

# Work that is estimated to take more than either of these is refused.
MAX_SECONDS = 600
MAX_BYTES = 3 * 10**9
DROP_EXACT = "drop exact=True and ask for the digits that you need"


def work_error(cause: str, advice: str) -> DomainError:
    return DomainError(
        f"the work for {cause} is estimated to be past the limit of {MAX_SECONDS} seconds "
        f"or {MAX_BYTES // 10**9} GB: {advice}"
    )


def check_precision(seconds: float) -> None:
    """Stop a precision loop whose next pass is estimated to take far longer than work that is let in."""
    if seconds > 4 * MAX_SECONDS:
        raise PrecisionError(
            f"cancellation calls for {ctx.prec:,} bits of working precision, which "
            f"is estimated to take over {4 * MAX_SECONDS} seconds; use a smaller L or a q further from 1"
        )
