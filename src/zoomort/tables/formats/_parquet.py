"""Parquet files."""

import io

import pandas as pd

from ..._base.errors import InputError
from ..._base.wording import install
from .._cells import Cells
from . import _limits
from ._typed import typed_cells


def read_parquet(data: bytes, source: str) -> Cells:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise ImportError(f"{source} is Parquet, which needs pyarrow: {install('parquet')}") from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        _limits.check_shape(about.num_rows, about.num_columns, source)
        _limits.check_bytes(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)), source)
        table = file.read()
        # Beside a null, pandas would make floats of whole numbers, and so merge ids of over 15 digits.
        exact = {pyarrow.int64(): pd.Int64Dtype(), pyarrow.uint64(): pd.UInt64Dtype()}
        with_nulls = {column.type: exact.get(column.type) for column in table.columns if column.null_count}
        frame = table.to_pandas(ignore_metadata=True, types_mapper=with_nulls.get)
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{source} is a damaged Parquet file ({error})") from None
    return typed_cells(frame, source)
