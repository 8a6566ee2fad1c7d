"""Parquet files."""

import io

import pandas as pd

from demostat.readers.formats.frames import table_of
from demostat.readers.tables.table import Request, Table


def read(data: bytes, request: Request) -> list[Table]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise request.refuse("Parquet files need pyarrow: pip install 'demostat[parquet]'.") from None
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        request.check_cells(file.metadata.num_rows * file.metadata.num_columns, "it")
        frame = file.read().to_pandas()
    except (pyarrow.ArrowException, OSError) as error:
        raise request.refuse(f"it cannot be read as Parquet ({error}): write it again.") from None
    table = table_of(frame, request)
    table.body.index = pd.RangeIndex(1, len(frame) + 1)
    return [table]
