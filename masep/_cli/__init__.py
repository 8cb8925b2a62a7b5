"""The ``masep`` command.

Only click is imported up front. Each command imports what it needs when it runs, which keeps ``--help`` and
the start of every command quick.
"""

from collections.abc import Sequence
from importlib import import_module

import click

from masep._catalogue import quantities
from masep._cli._options import RATES_HELP
from masep._cli._process import run_command
from masep._cli._tables import command_for

# Each of these is in the module of its name. All other commands come from the catalogue.
_OWN_COMMANDS = ("plot", "sample", "sweep", "symbolic", "verify")


class _Commands(click.Group):
    """Loads only the command that is asked for."""

    def list_commands(self, context: click.Context) -> list[str]:
        return sorted([*_OWN_COMMANDS, *(quantity.command for quantity in quantities() if quantity.command)])

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        if name in _OWN_COMMANDS:
            self.add_command(getattr(import_module(f"{__name__}._{name}"), name))
        elif found := next(
            (quantity for quantity in quantities() if name and quantity.command == name), None
        ):
            self.add_command(command_for(found))
        else:  # so that click can suggest the nearest
            for known in self.list_commands(context):
                self.get_command(context, known)
        return self.commands.get(name)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=f"""{RATES_HELP}

    \b
    Examples:
      masep z -L 1e6 --q 1/2 --alpha 3/5 --gamma 3/10 --beta 7/10 --delta 1/10 --digits 50
      masep verify -L 4 --q 1/2 --alpha 3/5 --gamma 3/10 --beta 7/10 --r 2/3
      masep observables -L 10,100 --model single --q 1/2 --alpha 1/5 --gamma 1/10 --beta 1/4
      masep sweep -o z.csv -L log:10:1e6:6 --q lin:0:0.9:10 --alpha 1 --beta 1

    \b
    Exit status: 0 done, 1 mismatch in verify, 2 bad input, 3 digits not provable,
    4 work broke off, 130 interrupted, 141 output closed.
    """,
)
@click.version_option(package_name="masep", message="masep %(version)s")
def masep() -> None:
    """The exact stationary state of the open multi-species ASEP, with every digit proved."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    return run_command(masep, arguments)
