"""The options that commands share. Values stay text until a command runs and qfuncs reads them exactly."""

import functools
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import nullcontext
from typing import Any, TypeAlias

import click

from masep._catalogue.arguments import Argument, Integer, NameList, Number, Numbers, SiteList, Switch, Weights
from masep._catalogue.models import (
    CLASS_NAMES,
    ENDS,
    OTHER_ENDS,
    RATES,
    build_model,
    check_model,
    form_of_ends,
)
from masep._cli._display import logging_to_stderr, tell

Callback: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Callback], Callback]

EXAMPLE_RATES = "--q 1/2 --alpha 3/5 --gamma 3/10 --beta 7/10 --delta 1/10"
REQUIRED_RATES = ("q", "alpha", "beta")

# Help is plain ASCII, so that it reads well on any terminal.
_RATES = {
    "q": "Bulk: a faster species hops left at this rate, and right at rate 1 or p.",
    "alpha": "Left end: species N replaces a hole or species 1.",
    "beta": "Right end: species N leaves.",
    "gamma": "Left end: species 1 fills a hole. It is 0, or alpha + gamma >= 1 - q.",
    "delta": "Right end: species N fills a hole.",
}
_OTHER_ENDS = {
    "left": "With --model single, in place of alpha to delta: the density of the left reservoir.",
    "right": "The density of the right reservoir.",
    "a": "With --model single, in place of alpha to delta: alpha = (p-q)/((1+a)(1+c)), gamma = -a*c*alpha.",
    "b": "Likewise, beta = (p-q)/((1+b)(1+d)) and delta = -b*d*beta.",
    "c": "See --a.  [default: 0]",
    "d": "See --b.  [default: 0]",
}
_GAMMA_DIFFERS = "With --model single it differs: there gamma removes a particle."
_R_HELP = (
    "Adds one species each time, so N = 2 + their number. The j-th is the ratio r_j, or the pair A:B of the "
    "rates that form it: delta_j:beta_j at the right end for odd j, gamma_j:alpha_j at the left for even j."
)
RATES_HELP = "\n    ".join(
    [
        "\b",
        "Every command takes the rates, as exact numbers such as 1/2, 0.3 or 1e-6:",
        *(f"  --{name:7}{text}" for name, text in _RATES.items()),
        "  --r      Ratio of the rates that exchange two middle species. Each adds a species.",
        "",
        "\b",
        "--model single is the standard five-rate ASEP, with one species and the forward rate --p.",
        "Its gamma differs: it is the rate at which a particle leaves at the left end.",
        "Its ends may also be given by the densities --left and --right, or by --a, --b, --c and --d.",
    ]
)


class Command(click.Command):
    """A command that lets no value go unnoticed. Its options are made on first use, for a quick start."""

    def __init__(self, name: str, options: Sequence[Decorator], **settings: Any) -> None:
        super().__init__(name, **settings)
        self._options = options

    def get_params(self, context: click.Context) -> list[click.Parameter]:
        if self._options and self.callback:
            whole = click.command()(stacked(*self._options)(self.callback))
            self.params, self.callback, self._options = whole.params, whole.callback, ()
        return super().get_params(context)

    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        values, unused, order = self.make_parser(context).parse_args(args=list(args))
        if unused and unused[0][:1].isdigit() and not set(args) & set(context.help_option_names):
            raise click.UsageError(
                f"{unused[0]} belongs to no option: put a list in quotes, or join its numbers with commas"
            )
        for option, count in Counter(order).items():
            if count > 1 and not option.multiple and isinstance(last := values[str(option.name)], str):
                tell(f"{option.opts[0]} was given {count} times, and only the last value, {last}, is used")
        return super().parse_args(context, args)


def command(name: str, *options: Decorator, shown_by: Sequence[str]) -> Callable[[Callback], Command]:
    """Make a command of a function, whose docstring is its help. ``shown_by`` are its ``examples``."""
    return lambda run: Command(name, options, callback=run, help=run.__doc__, epilog=examples(*shown_by))


class _OneNumber(click.types.StringParamType):
    name = "number"

    def __init__(self, *, whole: bool) -> None:
        self._whole = whole

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if value.replace("/", "").replace(".", "").isalnum():
            return str(value)
        from masep._cli._splitting import one_number

        return one_number(value, param.opts[0] if param else "", whole=self._whole)


NUMBER, INTEGER = _OneNumber(whole=False), _OneNumber(whole=True)


def stacked(*decorators: Decorator) -> Decorator:
    """Combine options, which keep this order in the help."""
    return lambda command: functools.reduce(
        lambda inner, decorate: decorate(inner), decorators[::-1], command
    )


def rate_options(metavar: str, *, other_ends: bool = True, **kind: Any) -> Decorator:
    """Return the options that choose a model and give its rates. ``kind`` says what each rate takes."""
    texts = _RATES | {
        "gamma": f"{_RATES['gamma']} {_GAMMA_DIFFERS}  [default: 0]",
        "delta": f"{_RATES['delta']}  [default: 0]",
        "p": "With --model single: a particle hops right at this rate.  [default: 1]",
    }
    texts |= _OTHER_ENDS if other_ends else {}
    repeatable: dict[str, Any] = kind | {"multiple": True}
    return stacked(
        click.option(
            "--model",
            type=click.Choice(list(CLASS_NAMES), case_sensitive=False),
            default="multi",
            help="multi, the default, has N >= 2 species. single is the five-rate ASEP, with N = 1.",
        ),
        *(
            click.option(
                f"--{name}",
                metavar=metavar.replace("RATE", "X") if name in OTHER_ENDS else metavar,
                help=text,
                **kind,
            )
            for name, text in texts.items()
        ),
        click.option("--r", metavar=metavar.replace("RATE", "RATIO"), help=_R_HELP, **repeatable),
        click.option(
            "--pole-free",
            is_flag=True,
            help="With --model single: multiply weights by the product of alpha*beta*p^i - gamma*delta*q^i "
            "over i < L, which removes their poles.",
        ),
    )


def take_rates(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the rates from a command's options, and return those given as the arguments of a model."""
    rates = {name: options.pop(name, None) for name in (*RATES, "p", *OTHER_ENDS)}
    rates["r"] = [text.split(":") if ":" in text else text for text in options.pop("r")] or None
    rates = {name: value for name, value in rates.items() if value is not None}
    check_model(options["model"], [*rates, *["pole_free"] * options["pole_free"]])
    return rates


def check_required(given: Collection[str]) -> None:
    """Refuse a command that lacks q, or one of the two numbers that its way of giving the ends needs."""
    for name in ("q", *ENDS[form_of_ends(given)][:2]):
        if name not in given:
            raise click.UsageError(f"Missing option '--{name}'.")


def with_model(command: Callback) -> Callback:
    """Add the rate options, and pass the command the ``model`` that they make, and ``pole_free``."""

    @functools.wraps(command)
    def build(**options: Any) -> Any:
        rates = take_rates(options)
        check_required(rates)
        return command(model=build_model(options.pop("model"), **rates), **options)

    return rate_options("RATE", type=NUMBER)(build)


def computing(limited: str = "the work", *, warns: bool = False) -> Decorator:
    """Add the options of every command that computes.

    ``limited`` is what the time limit applies to, and ``warns`` says that the work may log warnings.
    """

    def decorate(command: Callback) -> Callback:
        @functools.wraps(command)
        def run(time_limit: str | None, verbose: int, **options: Any) -> Any:
            with _limit(time_limit), logging_to_stderr(verbose) if verbose or warns else nullcontext():
                return command(**options)

        return stacked(
            click.option(
                "--time-limit",
                metavar="SECONDS",
                type=NUMBER,
                help=f"Refuse or stop {limited} if it takes longer, or 'none' for no limit. By default, "
                "work planned at over 600 seconds is refused.",
            ),
            click.option(
                "-v",
                "--verbose",
                count=True,
                help="Show the method and the precision on stderr. Twice shows every pass.",
            ),
        )(run)

    return decorate


def _limit(text: str | None) -> Any:
    from masep._core.work import current_limit, limited_by, work_limit
    from qfuncs import DomainError

    if text is None:
        return limited_by(current_limit())
    try:
        return work_limit(None if text.lower() in ("none", "inf") else text)
    except DomainError:
        raise click.UsageError(
            f"--time-limit must be a number of seconds above 0 and up to 10^12, or none, not {text}"
        ) from None


def for_argument(argument: Argument, *, in_sweep: bool = False) -> Decorator:
    """Return the option for an argument of a quantity."""
    flags = [f"-{argument.name}"] * (len(argument.name) == 1) + [f"--{argument.name.replace('_', '-')}"]
    if isinstance(argument, Switch):
        return click.option(*flags, is_flag=True, help=argument.help)
    kind: dict[str, Any] = {"metavar": argument.metavar, "required": argument.is_required and not in_sweep}
    if isinstance(argument, (SiteList, NameList, Weights)):
        kind["multiple"] = True
    elif isinstance(argument, Number if in_sweep else Numbers):
        kind |= {"metavar": "VALUES", "multiple": True}
    elif isinstance(argument, Number):
        kind["type"] = INTEGER if isinstance(argument, Integer) else NUMBER
    elif argument.choices:
        kind["type"] = click.Choice(argument.choices)
    default = "" if argument.default is None else f"  [default: {argument.default}]"
    return click.option(*flags, help=argument.help + default, **kind)


def take_argument(argument: Argument, options: dict[str, Any]) -> Any:
    """Remove an argument from a command's options, and return it as a caller in Python would give it."""
    from masep._cli._lists import read_values

    value = options.pop(argument.name)
    if not isinstance(value, tuple):
        return None if value is False else value
    if isinstance(argument, Weights):
        return list(value) or None
    return read_values(value, argument.name, whole=isinstance(argument, (Integer, SiteList))) or None


def digits(default: int = 15) -> Decorator:
    def read(context: click.Context, option: click.Parameter, text: str) -> int:
        from masep._core.formatting import read_digits

        return read_digits(text, "--digits")

    return click.option(
        "--digits",
        "--dps",
        "digits",
        metavar="N",
        type=INTEGER,
        default=str(default),
        show_default=True,
        callback=read,
        help="Significant digits, each of them proved.",
    )


def lengths(*, required: bool = False) -> Decorator:
    text = "Numbers of sites: 1e6, a list 10,20,30, or a range 1..9, lin:10:50:5 or log:10:1e6:6."
    return click.option(
        "-L", "--length", "lengths", metavar="VALUES", multiple=True, required=required, help=text
    )


exact: Decorator = click.option("--exact", is_flag=True, help="Give exact fractions.")
log10: Decorator = click.option(
    "--log10", is_flag=True, help="Add columns with log10 of the modulus, which always fits in a float."
)
format: Decorator = click.option(
    "--format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="JSON holds numbers as strings.",
)


def examples(*commands: str) -> str:
    """Return the end of a command's help. RATES in a command stands for a valid set of rates."""
    return "\n".join(["\b", "Examples:", *(f"  masep {c.replace('RATES', EXAMPLE_RATES)}" for c in commands)])
