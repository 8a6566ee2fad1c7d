"""Records as plain values, and workbooks made on the spot."""

import io

import xlsxwriter

from demostat.messages import Caveat, shown


def rows(records, *columns):
    """The tidy rows as tuples, with None for what is missing."""
    frame = records.tidy()
    frame = frame[list(columns or frame.columns)].astype(object)
    return [tuple(row) for row in frame.where(frame.notna(), None).to_numpy()]


def notes(records):
    return " ".join(shown(note, "terminal") for note in records.sources[0].notes)


def warnings(records):
    return [note.code for note in records.sources[0].notes if isinstance(note, Caveat)]


def workbook(sheets, hidden=()):
    """The bytes of an xlsx file, from each sheet's name and rows."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "d-mmm"}) as book:
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)
            if name in hidden:
                sheet.hide()
    return file.getvalue()
