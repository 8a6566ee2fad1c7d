"""Text files of the Human Mortality Database and the Human Fertility Database."""

import re

import pandas as pd

from demostat.inputs import vocabulary
from demostat.inputs.labels import database_code
from demostat.inputs.validation import NO_ROWS
from demostat.messages import Note, Option, Phrase, Problem, either, listed
from demostat.readers.tables.table import Request, Table

_HEADER = re.compile(r"^[ \xa0]*((PopName|Code)[ \xa0]+)?(Year|Cohort)([ \xa0]+[\w()+-]+)+[ \t]*$", re.M)
# What a title may say that the file holds, and the kinds that can be read from it.
_SUBJECTS = {
    "life tables?": ("life_tables", "death_rates"),
    "death rates": ("death_rates",),
    "deaths": ("deaths",),
    "exposure": ("exposure",),
    "population size": ("population",),
    "fertility rates": ("fertility_rates",),
    "births": ("births",),
}
_SUBJECT = re.compile(rf"\b({'|'.join(_SUBJECTS)})\b", re.I)
_TITLE_LINES = 5


def recognises(start: str) -> bool:
    header = _HEADER.search(start)
    above = start[: header.start()] if header else ""
    return (
        bool(_SUBJECT.search(" ".join(above.strip().partition("\n")[0].split()))) and above.count("\n") <= _TITLE_LINES
    )


def read(text: str, request: Request) -> list[Table]:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    at = next((at for at, (_, line) in enumerate(lines) if _HEADER.match(line)), None)
    if at is None or at == len(lines) - 1:
        raise request.refuse(NO_ROWS)
    names = lines[at][1].split()
    rows = {number: line.split() for number, line in lines[at + 1 :]}
    for number, row in rows.items():
        if len(row) != len(names):
            raise request.refuse(
                Problem(
                    "ragged-row",
                    "it has {cells} cells under {headings} headings: download it again.",
                    cells=len(row),
                    headings=len(names),
                ),
                number,
            )
    if len(set(names)) < len(names):
        raise request.refuse(
            Problem("repeated-heading", "two of its columns have one name: download it again."), lines[at][0]
        )
    body = pd.DataFrame(list(rows.values()), index=list(rows), columns=names, dtype=object)

    request.notes.append(Note("read-as-hmd", "Read as HMD or HFD text."))
    stated = _from_title(lines[0][1], request)
    if "Code" in body or "PopName" in body:
        body = body.rename(columns={"Code": "area", "PopName": "area"})
    elif area := request.options.reading.fill.get("area", stated.get("area")):
        stated["area"] = str(area)
    if "Year" not in body:
        raise request.refuse(
            Problem(
                "hfd-by-cohort",
                "it is by cohort and age, in horizontal parallelograms that span two calendar years: download the RR "
                "file, of Lexis squares.",
            )
        )
    body = _lexis_shapes(_one_territory(body, stated, request), request)
    body = body.rename(columns={"Year": request.kind.time, "ASFR": "rate"})
    headings: dict[int, tuple[str, ...]] = {number: (name,) for number, name in enumerate(body.columns)}
    return [
        Table(headings, body.set_axis(list(headings), axis=1), about=["1 January"], stated=stated, absent="missing")
    ]


def _from_title(title: str, request: Request) -> dict[str, str]:
    """The area and the sex. Refuses a file that says it holds another kind."""
    title = " ".join(re.split(r"\t|Last\smodified", title)[0].split()).strip(" ,")
    parts = [part.strip() for part in title.split(",")]
    at = next((at for at, part in enumerate(parts) if _SUBJECT.search(part)), 0)
    kinds = next((kinds for words, kinds in _SUBJECTS.items() if re.search(words, parts[at], re.I)), ())
    if request.kind.name not in kinds:
        raise request.refuse(
            Problem(
                "title-of-other-kind",
                "its title says {title!r}: load it as {kinds}, not as {kind:term}.",
                title=parts[at],
                kinds=either(kinds) or Phrase("that"),
                kind=request.kind.name,
            )
        )
    if "(cohort" in parts[at]:
        raise request.refuse(
            Problem("cohort-file", "its years are years of birth, not periods: download the period file.")
        )
    stated = {}
    if name := ", ".join(parts[:at]):
        stated["area"] = code = database_code(name)
        if code != name and "area" not in request.options.reading.fill:
            request.notes.append(
                Note(
                    "database-code",
                    "{name} has its HMD and HFD code, {code}, as its area[[ ({area} if not)]].",
                    name=name,
                    code=code,
                    area=Option("area", name),
                )
            )
    sex = "female" if "female" in parts[at].lower() else vocabulary.look_up(parts[-1], "sex")
    return stated | ({"sex": sex} if sex and request.kind.sex else {})


def _one_territory(body: pd.DataFrame, stated: dict[str, str], request: Request) -> pd.DataFrame:
    """In a year of new borders, `1959+` is the area's count and `1959-` that of an area of its own."""
    year = body["Year"].astype("str")
    before, after = year.str.fullmatch(r"\d{4}-"), year.str.fullmatch(r"\d{4}\+")
    if not (before | after).any():
        return body
    body = body.assign(Year=year.mask(before | after, year.str[:4]))
    if "area" not in body and "area" not in stated:
        raise request.refuse(Problem("no-area", "it names no area: give one with {area}.", area=Option("area")))
    area = body["area"].astype("str") if "area" in body else pd.Series(stated.pop("area"), body.index)
    renamed = area + " before " + year.str[:4]
    request.notes.append(
        Note(
            "territory-changed",
            "The territory changed in {years}: the counts within the old borders are stored apart, as {areas}.",
            years=listed(year[before | after].str[:4]),
            areas=listed(renamed[before], 3),
        )
    )
    if "area" not in body:
        request.settled.add("area")
    return body.assign(area=area.mask(before, renamed))


def _lexis_shapes(body: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Exposure by triangle as squares. An age reached in the year, ARDY, tells its cohort."""
    if "ARDY" in body:
        return body.drop(columns="Cohort", errors="ignore")
    if not request.kind.additive and "Cohort" in body:
        raise request.refuse(
            Problem(
                "rates-by-triangle",
                "its rates are by Lexis triangle, and two triangles' rates do not add up to their square's: download "
                "the file of Lexis squares (RR, or 1x1).",
            )
        )
    if request.kind.name == "exposure" and {"Age", "Cohort"} <= set(body.columns):
        keys = [name for name in ("area", "Year", "Age") if name in body]
        figures = body.drop(columns=[*keys, "Cohort"]).replace(".", "nan")
        try:
            squares = figures.astype(float).groupby([body[name] for name in keys], sort=False)
        except ValueError as error:
            raise request.refuse(
                Problem(
                    "hmd-not-a-number", "a figure is not a number ({reason}): download it again.", reason=str(error)
                )
            ) from None
        request.notes.append(Note("triangles-added", "The exposure of each age's two triangles was added up."))
        added = squares.transform("sum", skipna=False).round(6)
        return pd.concat([body[keys], added], axis=1)[~body.duplicated(keys)]
    return body
