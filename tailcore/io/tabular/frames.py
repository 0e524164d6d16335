"""DataFrames as Parquet files in memory, so that they meet the same reader and checks as any file."""

import io

import pandas as pd
import pyarrow as pa

from tailcore.errors import DataError
from tailcore.io.tabular.sources import Source


def _header(label: object) -> str:
    """The levels of a pivoted frame's label, such as ("NO2", "Centre"), become one name."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(part) for part in parts if part not in ("", None, "value")) or str(parts[0] or "")


def _column(cells: pd.Series | pd.Index) -> pa.Array:
    series = pd.Series(cells.array)
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.start_time
    try:
        return pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # numbers among words, as in "<2"
        return pa.array(series.astype("str"), from_pandas=True)


def frame_source(frame: pd.DataFrame, name: str) -> Source:
    """A frame with its index, unless that only numbers the rows."""
    import pyarrow.parquet

    columns: list[tuple[str, pa.Array]] = []
    for level, label in enumerate(frame.index.names):
        cells = frame.index.get_level_values(level)
        if label is not None:
            if label not in frame.columns:
                columns.append((_header(label), _column(cells)))
        elif not pd.api.types.is_integer_dtype(cells):
            columns.append((f"index level {level}" if level else "index", _column(cells)))
    columns += [(_header(label), _column(cells)) for label, cells in frame.items()]
    if not columns or not len(frame):
        raise DataError(f"{name} is empty.")
    names, arrays = zip(*columns, strict=True)
    content = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(list(arrays), list(names)), content, write_statistics=False)
    return Source.of(content.getvalue(), name)
