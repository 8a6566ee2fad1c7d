"""The command line. Commands are thin, and import the library only when they run."""

import click

from demostat._version import __version__
from demostat.cli.common import Commands
from demostat.cli.load import load


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="demostat")
def main() -> None:
    """Nuptiality tables, life tables and decompositions of R0, from a SQL database."""


for command in (load,):
    main.add_command(command)
