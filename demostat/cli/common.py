"""Options that mean the same in every command, and failure without a traceback."""

import errno
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from demostat import progress
from demostat.cli import guide
from demostat.cli.spinner import spinning
from demostat.messages import Option, Phrase, shown
from demostat.messages.errors import DemostatError
from demostat.messages.passwords import without_passwords

if TYPE_CHECKING:
    from demostat.store import Store

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
_URL_ASTRAY = Phrase("The store's URL goes after {option}, or in DEMOSTAT_DB.", option=Option("db"))


@contextmanager
def _no_passwords() -> Iterator[None]:
    """A URL typed in the wrong place is quoted by whichever error comes of it."""
    try:
        yield
    except click.ClickException as error:
        if (safe := without_passwords(error.message)) != error.message:
            # The error keeps its class, and so its usage line and its exit code.
            vars(error)["message"] = f"{safe}\n{shown(_URL_ASTRAY, 'terminal')}"
        raise


class Commands(click.Group):
    """A group whose commands show their progress, and fail with a message."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        guide.write_commands(self, formatter)

    def make_context(self, *arguments: Any, **options: Any) -> click.Context:
        with _no_passwords():
            return super().make_context(*arguments, **options)

    @_no_passwords()
    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A name that the terminal's code page lacks is spelled out, and stops nothing.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with spinning("Working"), progress.shown():
                return super().invoke(ctx)
        except DemostatError as error:
            raise click.ClickException(shown(error.message, "terminal")) from None
        except OSError as error:
            if error.errno == errno.EPIPE:
                raise
            raise click.ClickException(str(error)) from None


def options(*decorators: Decorator) -> Decorator:
    """Several options as one decorator, listed in help in the order given."""

    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def repeatable(name: str, meaning: str) -> Decorator:
    """A filter: a list of values, or None where it is left out."""
    return click.option(
        name, multiple=True, callback=lambda _, __, given: list(given) or None, help=f"{meaning} Repeatable."
    )


database = options(
    click.option(
        "--db",
        envvar="DEMOSTAT_DB",
        default="demostat.db",
        show_default=True,
        show_envvar=True,
        help="A SQLite file or a SQLAlchemy URL.",
    ),
    click.option("--schema", envvar="DEMOSTAT_SCHEMA", show_envvar=True, help="The schema that holds the store."),
)
as_of = click.option("--as-of", type=int, metavar="VINTAGE", help="Use the inputs as they stood at this vintage.")
area = repeatable("--area", "Only this area.")
within = repeatable("--within", "Only the areas under this one, at any depth.")
window = click.option("--window", type=int, metavar="YEARS", help="Pool every run of so many consecutive years.")
period = repeatable("--period", "Only this period, such as 2012 or 2000-2001.")
populations = options(area, within, window, period)
sex = repeatable("--sex", "Only this sex: female, male or total.")
women = repeatable("--sex", "Only female, since reproduction is measured for women.")
language = click.option(
    "--language",
    type=click.Choice(["en", "bg"]),
    default="en",
    show_default=True,
    expose_value=False,
    callback=lambda context, _, code: context.meta.update(language=code),
    help="The language of a workbook, a page or a plot, and the decimal mark of excel-csv.",
)
output = options(
    click.option(
        "--format",
        "form",
        type=click.Choice(["table", "csv", "excel-csv", "json"]),
        help="By default a table, or what the ending of --output says. excel-csv is CSV that opens rightly in Excel.",
    ),
    click.option(
        "--output",
        type=click.Path(dir_okay=False, path_type=Path),
        help="Write to a .txt, .csv, .json or .xlsx file. An analysis also gives .html, or its plot: .png, .svg, .pdf.",
    ),
    click.option(
        "--all-columns",
        is_flag=True,
        expose_value=False,
        callback=lambda context, _, given: context.meta.update(all_columns=given),
        help="Print every column, not just those that offices publish. CSV and JSON always have them all.",
    ),
    language,
)


def chosen_language() -> Literal["en", "bg"]:
    """The running command's --language."""
    context = click.get_current_context(silent=True)
    return context.meta.get("language", "en") if context else "en"


def all_columns() -> bool:
    """The running command's --all-columns."""
    context = click.get_current_context(silent=True)
    return bool(context and context.meta.get("all_columns"))


def open_store(db: str, schema: str | None, *, create: bool = False) -> "Store":
    """The store, closed with the command. Only a command that loads may create one."""
    from demostat.store import Store

    return click.get_current_context().with_resource(Store(db, schema=schema, create=create))


def tell(message: str) -> None:
    """A note for the user, kept off standard output."""
    click.echo(shown(message, "terminal"), err=True)
