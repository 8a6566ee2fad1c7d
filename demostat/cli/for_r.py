"""The command that the R package runs: a request and its reply, each a JSON file. r_bridge/R/command.R is its caller.

The store comes in DEMOSTAT_DB, so that no password is in a file or on a command line.
"""

import json
from pathlib import Path

import click

from demostat.cli import common


@click.command("for-r", hidden=True)
@click.argument("request", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("reply", type=click.Path(dir_okay=False, path_type=Path))
@common.database
def for_r(request: Path, reply: Path, db: str, schema: str | None) -> None:
    """Answer a request from the R package."""
    from demostat.crosscheck.from_r import answer

    answered = answer(json.loads(request.read_bytes()), lambda create: common.open_store(db, schema, create=create))
    reply.write_text(json.dumps(answered, allow_nan=False), encoding="ascii")
