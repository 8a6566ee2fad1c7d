"""Parquet files."""

import io

import pandas as pd

from demostat.messages import Problem
from demostat.readers.formats.frames import table_of
from demostat.readers.tables.table import Request, Table


def read(data: bytes, request: Request) -> list[Table]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise request.refuse(
            Problem(
                "needs-pyarrow", "Parquet files need pyarrow: {command}.", command="pip install 'demostat[parquet]'"
            )
        ) from None
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        request.check_cells(file.metadata.num_rows * file.metadata.num_columns)
        frame = file.read().to_pandas()
    except (pyarrow.ArrowException, OSError) as error:
        raise request.refuse(
            Problem("damaged-parquet", "it cannot be read as Parquet ({reason}): write it again.", reason=str(error))
        ) from None
    table = table_of(frame, request)
    table.body.index = pd.RangeIndex(1, len(frame) + 1)
    return [table]
