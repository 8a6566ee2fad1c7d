"""Results together, as one page or workbook."""

from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path

from demostat.messages import Problem
from demostat.messages.errors import OptionError
from demostat.results.files import Destination, write_whole
from demostat.results.language import Language
from demostat.results.layout import AnyResult
from demostat.results.page import page
from demostat.results.workbook import write_results


@dataclass(frozen=True, repr=False)
class Report:
    """`results` are in it. `omitted` pairs each analysis that the data did not allow with the reason."""

    results: tuple[AnyResult, ...]
    omitted: tuple[tuple[str, str], ...]
    language: str
    title: str | None

    @cached_property
    def html(self) -> str:
        """The page. It needs no other file and no network."""
        return page(self.results, self.omitted, Language(self.language), self.title)

    def save(self, path: Destination) -> None:
        """Write the page, or a workbook where the path ends in .xlsx."""
        if is_workbook(path):
            write_results(self.results, path, self.language, omitted=self.omitted)
        else:
            write_whole(path, self.html.encode(errors="backslashreplace"))

    def __repr__(self) -> str:
        return f"<demostat.Report of {', '.join(result.analysis for result in self.results)}>"

    def _repr_html_(self) -> str:
        return f'<iframe sandbox srcdoc="{escape(self.html)}" style="width: 100%; height: 45em; border: 0"></iframe>'


def is_workbook(path: Destination) -> bool:
    ending = Path(path).suffix.lower()
    if ending not in (".html", ".htm", ".xlsx"):
        raise OptionError(
            Problem(
                "report-ending",
                "A report cannot be written as {name}: give a .html or .xlsx file.",
                name=Path(path).name,
            )
        )
    return ending == ".xlsx"
