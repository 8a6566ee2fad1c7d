"""A synthetic tidy file of each kind, saved in the ways that people save files."""

import gzip
import io
import re
import zipfile

import pandas as pd
import pytest

from demostat.inputs.kinds import KINDS
from demostat.readers import read_records
from tests.readers.support import notes, rows, workbook

LABELS = {
    "area": ["007", "007", "007"],
    "period": ["2011", "2011", "2012"],
    "date": ["2011-03-21", "2011-03-21", "2012-01-01"],
    "sex": ["female", "female", "male"],
    "age": ["15-19", "20-24", "15-19"],
    "duration": ["15-19", "20-24", "15-19"],
    "marital_status": ["never married"] * 3,
}
DEATHS = "area,period,sex,age,count\n"


def clean(kind):
    lines = {name: cells for name, cells in LABELS.items() if name in kind.keys}
    if not kind.by_age:
        lines["period"] = ["2010", "2011", "2012"]
    name = "qx" if len(kind.values) > 1 else kind.value_names[0]
    lines[name] = ["12345.5", "1200", "7.25"] if kind.additive else ["0.9125", "0.75", "0.625"]
    return "".join(",".join(line) + "\n" for line in [list(lines), *zip(*lines.values(), strict=True)])


def on_header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


def european(text):
    return text.replace(",", ";").replace(".", ",")


def zipped(text):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table.csv", text)
    return file.getvalue()


VARIANTS = {
    "clean": str,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "Windows lines": lambda text: text.replace("\n", "\r\n"),
    "old Mac lines": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n \n") + ",,,\n",
    "decimal comma": european,
    "thousands points": lambda text: european(text).replace("12345", "12.345").replace("1200", "1.200"),
    "thousands spaces": lambda text: european(text).replace("12345", "12\u00a0345").replace("1200", "1 200"),
    "thousands commas": lambda text: text.replace("12345.5", '"12,345.5"').replace("1200", '"1,200"'),
    "bars": lambda text: text.replace(",", "|"),
    "separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "all quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "spaced": lambda text: text.replace(",", " , "),
    "spaced and quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).replace(",", ", "),
    "upper case": str.upper,
    "names as words": on_header(lambda line: line.replace("_", " ").title()),
    "titles": lambda text: "Table 3. Exported 2024-05-06\nRows,3\n\n" + text,
    "title touching": lambda text: "Exported,2024\n" + text,
    "notes": lambda text: text + "\nSource: a synthetic office, 2012\n1) provisional\n",
    "comments": lambda text: "# made by hand\n" + text.replace("\n", "\n# checked\n", 2),
    "units row": on_header(lambda line: line + "\n" + "," * line.count(",") + "(rounded)"),
    "total row": lambda text: text + "Total" + "," * text.partition("\n")[0].count(",") + "1\n",
    "header again": lambda text: re.sub(r"\n(?=.*\n$)", "\n" + text.partition("\n")[0] + "\n", text),
    "reversed columns": lambda text: "".join(",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines()),
    "row numbers": lambda text: "".join(f"{n or ''},{line}\n" for n, line in enumerate(text.splitlines())),
    "another column": lambda text: text.replace("\n", ",checked\n"),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "dates day first": lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3/\2/\1", text),
    "dates month first": lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\2/\3/\1", text),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip": zipped,
    "workbook": lambda text: workbook(
        {"Data": [[float(c) if "." in c else c for c in line.split(",")] for line in text.splitlines()]}
    ),
    "JSON rows": lambda text: pd.read_csv(io.StringIO(text), dtype={"area": str}).to_json(orient="records"),
}


@pytest.fixture(scope="module")
def expected():
    """By kind, the rows of the clean file as pandas reads it."""
    frames = {name: pd.read_csv(io.StringIO(clean(kind)), dtype={"area": str}) for name, kind in KINDS.items()}
    return {name: rows(read_records(name, frame)) for name, frame in frames.items()}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_gives_what_the_clean_file_gives(read, expected, variant):
    for name, kind in KINDS.items():
        assert rows(read(name, VARIANTS[variant](clean(kind)))) == expected[name], name


def test_parquet(read):
    pytest.importorskip("pyarrow")
    text = clean(KINDS["population"])
    frame = pd.read_csv(io.StringIO(text), dtype={"area": "category"}, parse_dates=["date"]).assign(area="007")
    assert rows(read("population", frame.to_parquet())) == rows(read("population", text))


def test_a_clean_file_has_nothing_to_note(read):
    assert notes(read("deaths", clean(KINDS["deaths"]))) == ""


@pytest.mark.parametrize("area", ["NA", "007", "1e3", "True", "null", "Korea, Republic of"])
@pytest.mark.parametrize("title", ["", "A title\n\n"])
def test_an_area_is_kept_as_typed(read, area, title):
    assert rows(read("deaths", f'{title}{DEATHS}"{area}",2012,f,0,5\n'), "area") == [(area,)]


def test_floats_are_read_exactly(read):
    figures = [(n + 0.1) / 7 * 10.0 ** (n % 9 - 4) for n in range(120)]
    text = DEATHS + "".join(f"A,2012,f,{age},{figure!r}\n" for age, figure in enumerate(figures))
    for variant in (text, european(text), "Title\n" + text):
        assert read("deaths", variant).cells["count"].tolist() == figures


@pytest.mark.parametrize(("area", "encoding"), [("София", "cp1251"), ("Île-de-France", "cp1252"), ("Köln", "cp1252")])
def test_a_windows_code_page_is_recognised_and_reported(read, area, encoding):
    records = read("deaths", f"{DEATHS}{area},2012,f,0,5\n".encode(encoding))
    assert rows(records, "area") == [(area,)]
    assert f"read as {encoding}" in notes(records)


def test_an_encoding_that_cannot_be_told_is_asked_for(read, refusal):
    data = f"{DEATHS}東京都,2012,f,0,5\n".encode("cp932")
    assert re.search("row 2: .*encoding", refusal("deaths", data))
    assert rows(read("deaths", data, encoding="cp932"), "area") == [("東京都",)]
    mixed = f"{DEATHS}Köln,2012,f,0,5\n".encode() + "Köln,2012,f,1,5\n".encode("cp1252")
    assert "row 3: byte 0xF6 is not UTF-8" in refusal("deaths", mixed)


@pytest.mark.parametrize(("figure", "as_point", "as_comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)])
def test_a_mark_that_may_be_decimal_or_thousands_is_asked_for(read, refusal, figure, as_point, as_comma):
    text = european(DEATHS) + f"A;2012;f;0;12\nA;2012;f;1;{figure}\n"
    assert f"row 3: '{figure}' may be a fraction or have a thousands separator" in refusal("deaths", text)
    assert rows(read("deaths", text, decimal="."), "count")[1] == (as_point,)
    assert rows(read("deaths", text, decimal=","), "count")[1] == (as_comma,)


def test_other_figures_settle_the_mark(read):
    counts = read("deaths", DEATHS + 'A,2012,f,0,567\nA,2012,f,1,"1,230"\n')
    assert rows(counts, "count") == [(567,), (1230,)]
    assert "thousands separator" in notes(counts)
    assert rows(read("sex_ratio_at_birth", "area;period;ratio\nA;2012;1,059\n"), "ratio") == [(1.059,)]


def test_a_dash_is_asked_about(read, refusal):
    text = DEATHS + "A,2012,f,0,5\nA,2012,f,1,-\n"
    assert re.search("row 3: count is a dash.*--dash zero", refusal("deaths", text))
    assert rows(read("deaths", text, dash="zero"), "count") == [(5,), (0,)]
    assert rows(read("deaths", text, dash="missing"), "count") == [(5,), (None,)]


@pytest.mark.parametrize(
    ("header", "figures", "expected"),
    [
        ("AGE,LX,LX", ["99700,100000", "99600,99650"], {"lx": 100000, "Lx": 99700}),
        ("age,lx,lx", ["100000,99700", "99650,99600"], {"lx": 100000, "Lx": 99700}),
        ("Age,Qx,Lx", ["0.0035,100000", "0.001,99650"], {"qx": 0.0035, "lx": 100000}),
        ("Age,Qx,Lx", ["0.0035,99700", "0.001,99600"], {"qx": 0.0035, "Lx": 99700}),
    ],
)
def test_survivors_are_told_from_person_years_when_the_case_is_lost(read, header, figures, expected):
    records = read("life_tables", f"{header}\n0,{figures[0]}\n1,{figures[1]}\n", area="A", sex="f")
    assert records.tidy().iloc[0, 3:].to_dict() == expected
    assert "radix" in notes(records)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("A,2012,f,0,5\n\n\nA,2012,f,1,-4\n", "data.csv, row 5: count -4 is negative"),
        ('"A\nB",2012,f,0,5\nA,2012,f,1,abc\n', "row 4: count 'abc' is not a number"),
        ("A,2012,f,0,5\nA,2012,x,1,4\n", "row 3: 'x' is not a sex"),
        ("A,2000-2001,f,1-4,abc\nA,2012,f,0,5\n", "row 2: count 'abc' is not a number"),
        ("A,2012,f,0,5\nA,2012,f,1,12 k\n", "row 3: count '12 k' is not a number"),
        ("A,2012,f,0,5\nA,2012,f,1,#DIV/0!\n", "row 3: count '#DIV/0!' is not a number"),
        ("A,2012,f,0,5\nA,2012,f,1\n", "row 3: it has fewer cells than the headings"),
        ("A,2012,f,0,5\nA,2012,f,1,1,234\n", "row 3: it has more cells than the headings"),
        ("A,2012,f,0,1,500\nA,2012,f,1,1,234\n", "row 2: it has more cells than the headings"),
        ('A,2012,f,0,5\n"A,2012,f,1,4\nA,2012,f,2,3\n', "row 3: a quotation mark is not closed"),
        ("A,2012,f,0,5\nA,2012,f,1,4\n,2012,f,2,3\n", "row 4: the area is empty"),
        ("A,2012,f,0,5\nA\0,2012,f,1,4\n", "row 3: it holds a NUL"),
        ('A,2012,f,0,5.5\nA,2012,f,1,"4,5"\n', "row 3: '4,5' has a decimal comma, but '5.5' a decimal point"),
        (
            "A,2012,f,0-4,1\nA,2012,f,5-Sep,2\nA,2012,f,Oct-14,3\nA,2012,f,15-19,4\n",
            "row 4: 'Oct-14' looks like an age group",
        ),
        ("", "no rows of data"),
        ("A,2012,f,0,\nA,2012,f,1,\n", "its column 'count' is empty"),
    ],
)
def test_a_fault_is_named_by_its_line(refusal, lines, message):
    assert message in refusal("deaths", DEATHS + lines)


def test_a_thousands_comma_does_not_slip_into_the_flag(refusal):
    text = "area,period,sex,age,count,flag\nA,2012,f,0,5,p\nA,2012,f,1,1,234,\n"
    assert "row 3: it has more cells" in refusal("deaths", text)
