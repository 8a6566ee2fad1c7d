"""Frames and results, written to standard output or a file in the form that was asked for."""

import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import click

from demostat.cli import common
from demostat.messages import Option, Phrase, Problem, shown
from demostat.messages.errors import OptionError

if TYPE_CHECKING:
    import pandas as pd

    from demostat.results.layout import AnyResult

_LISTED_SKIPPED = 20
_PICTURES = ("png", "svg", "pdf")
DOCUMENTS = ("xlsx", "html", *_PICTURES)
_NOT_WRITTEN = ("xls", "xlsm", "ods", "docx", "htm", "jpg", "jpeg", "parquet", "gz", "zip")


def form_of(form: str | None, output: Path | None) -> str:
    """What to write, by --format or else by the ending of --output."""
    ending = output.suffix.lower().removeprefix(".") if output else ""
    if ending in _NOT_WRITTEN and not form:
        raise OptionError(
            Problem(
                "output-ending",
                "{output} cannot end in .{ending}: choose from {endings}.",
                output=Option("output"),
                ending=ending,
                endings=[f".{known}" for known in ("txt", "csv", "json", *DOCUMENTS)],
            )
        )
    if ending in DOCUMENTS and form:
        raise OptionError(
            Problem(
                "format-and-ending",
                "{given} does not go with a .{ending} file: leave {format} out.",
                given=Option("format", form),
                ending=ending,
                format=Option("format"),
            )
        )
    return form or (ending if ending in ("csv", "json", *DOCUMENTS) else "table")


def frame_named(summary: bool, frame: str | None) -> str | None:
    """The frame that --summary or --frame asks for."""
    if summary and frame not in (None, "summary"):
        raise OptionError(
            Problem(
                "summary-and-frame",
                "{summary} and {frame} each choose what to write: give one of them.",
                summary=Option("summary"),
                frame=Option("frame"),
            )
        )
    return "summary" if summary else frame


def write_result(result: "AnyResult", name: str | None, form: str | None, output: Path | None) -> None:
    """One frame of a result, by default the table. Standard error gets the warnings first, and the rest after."""
    from demostat.results import remarks

    write_figures(result, name, form, output)
    for note in remarks.notes(result):
        remark("Note", note)
    skipped = remarks.frame_for(result, "skipped", "terminal")
    for *keys, reason in skipped.head(_LISTED_SKIPPED).itertuples(index=False):
        remark("Skipped", f"{', '.join(map(str, keys))}: {reason}")
    if len(skipped) > _LISTED_SKIPPED:
        remark("Skipped", f"{len(skipped) - _LISTED_SKIPPED:,} more; --frame skipped lists them all.")
    for source in result.sources:
        remark("Source", str(source))


def write_figures(result: "AnyResult", name: str | None, form: str | None, output: Path | None) -> None:
    """One frame of a result, new or saved, after its warnings."""
    from demostat.results import layout, remarks, text

    form = form_of(form, output)
    for warning in remarks.warnings(result):
        remark("Warning", warning)
    if output and form in DOCUMENTS:
        write_document(result, name, form, output)
    elif form == "table":
        names = [name] if name else ["table", "summary"] if layout.has_table(result) else ["summary"]
        tables = text.result_tables(result, names, "terminal", whole=common.all_columns(), **_screen(output))
        # A file is read without the screen's warnings.
        above = [f"Warning: {shown(warning, 'terminal')}" for warning in remarks.warnings(result)] if output else []
        _write("\n\n".join([*map(text.printable, above), tables]), output)
    else:
        write_frame(remarks.frame_for(result, name or "table", "terminal"), form, output)


def write_document(result: "AnyResult", name: str | None, form: str, output: Path) -> None:
    """A result, new or saved, as a plot, a page or a workbook."""
    language = common.chosen_language()
    if form == "xlsx":
        from demostat.results.workbook import too_long, write_results

        write_results([result], output, language, name)
        for note in () if name else too_long(result).values():
            remark("Note", note)
    elif form == "html":
        from demostat.analyses.report import report

        report(result, output, language=language)
    else:
        from demostat.results.files import write_whole
        from demostat.results.plots import plot

        write_whole(output, plot(result, language=language).content(form))


def write_frame(frame: "pd.DataFrame", form: str | None, output: Path | None) -> None:
    """A frame as a table, CSV, JSON or a workbook."""
    from demostat.results import interchange, layout, text

    form = form_of(form, output)
    if output and form == "xlsx":
        from demostat.results.workbook import write_table

        write_table(frame, output, common.chosen_language())
    elif form in DOCUMENTS:
        raise OptionError(
            Problem(
                "not-an-analysis",
                "Only an analysis can be written as .{ending}: give a .csv, .json, .txt or .xlsx file.",
                ending=form,
            )
        )
    elif form == "table":
        _write(
            text.frame_text(frame if common.all_columns() else layout.without_spans(frame), **_screen(output)), output
        )
    elif form == "excel-csv":
        content = interchange.excel_csv_text(frame, common.chosen_language())
        _write(content.encode(errors="backslashreplace"), output, takes_language=True)
    else:
        content = interchange.csv_text(frame) if form == "csv" else interchange.json_text(frame)
        _write(content.encode(errors="backslashreplace"), output)


def write_listing(frame: "pd.DataFrame", form: str | None, output: Path | None, if_empty: Phrase) -> None:
    """For the eye, a table has short hashes, and neither empty columns nor a result's options."""
    if frame.empty:
        common.tell(if_empty)
    if form_of(form, output) == "table":
        if frame.empty and output is None:
            return
        frame = frame.drop(columns="options", errors="ignore")
        for name in frame.select_dtypes("datetimetz"):
            frame[name] = frame[name].dt.strftime("%Y-%m-%d %H:%M UTC")
        if "content_hash" in frame:
            frame["content_hash"] = frame["content_hash"].str[:12]
        frame = frame.astype(object).where(frame.notna(), "")
        frame = frame.loc[:, (frame != "").any()]
    write_frame(frame, form, output)


def remark(label: str, message: str) -> None:
    """A labelled line on standard error. It is wrapped only in a terminal, so that a log can be searched."""
    from demostat.results.text import printable

    line = printable(f"{label}: {shown(message, 'terminal')}")
    if sys.stderr.isatty():
        from rich.console import Console

        width = Console(stderr=True).width
        line = textwrap.fill(line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    common.tell(line)


def _screen(output: Path | None) -> dict:
    """How wide a table may be and which characters it may hold. A file has no limits."""
    from demostat.results.text import screen_width

    return {} if output else {"width": screen_width(), "encoding": sys.stdout.encoding or "utf-8"}


def _write(content: str | bytes, output: Path | None, takes_language: bool = False) -> None:
    """Bytes are for programs, and reach them as UTF-8 whatever the locale. Text gets a last line end."""
    from demostat.results.files import write_whole

    if common.chosen_language() != "en" and not takes_language:
        remark("Note", "--language applies to workbooks, pages and plots, so this output is in English.")
    if output:
        write_whole(output, content if isinstance(content, bytes) else f"{content}\n".encode())
    else:
        click.echo(content, nl=isinstance(content, str))
