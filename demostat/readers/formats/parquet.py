"""Parquet files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import pandas as pd

from demostat.messages import Problem
from demostat.readers.formats.frames import table_of
from demostat.readers.formats.listings import ROWS_AT_ONCE, Listing, rows_of_frames
from demostat.readers.tables.table import Request, Table


def recognises(start: bytes) -> bool:
    return start.startswith(b"PAR1")


def read(file: IO[bytes], request: Request) -> list[Table]:
    with _opened(file, request) as parquet:
        request.check_cells(parquet.metadata.num_rows * parquet.metadata.num_columns)
        frame = parquet.read().to_pandas()
    table = table_of(frame, request)
    table.body.index = pd.RangeIndex(1, len(frame) + 1)
    return [table]


def listing(file: IO[bytes], request: Request) -> Listing:
    with _opened(file, request) as parquet:
        names = parquet.schema_arrow.names

    def frames(places: Sequence[int]) -> Iterator[pd.DataFrame]:
        wanted = [names[place] for place in places]
        with _opened(file, request) as parquet:
            for batch in parquet.iter_batches(ROWS_AT_ONCE, columns=list(dict.fromkeys(wanted))):
                yield batch.to_pandas(ignore_metadata=True, integer_object_nulls=True)[wanted]

    return Listing(names, lambda places: rows_of_frames(frames(places), request))


@contextmanager
def _opened(file: IO[bytes], request: Request) -> Iterator[Any]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise request.refuse(
            Problem(
                "needs-pyarrow", "Parquet files need pyarrow: {command}.", command='pip install "demostat[parquet]"'
            )
        ) from None
    try:
        yield pyarrow.parquet.ParquetFile(file, pre_buffer=False)
    except (pyarrow.ArrowException, OSError) as error:
        raise request.refuse(
            Problem("damaged-parquet", "it cannot be read as Parquet ({reason}): write it again.", reason=str(error))
        ) from None
