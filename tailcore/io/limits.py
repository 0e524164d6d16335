"""How much the readers accept. Each limit is well above what a national network needs."""

from tailcore.errors import LimitError

MAX_FILES = 200_000
MAX_FILE_BYTES = 50 * 10**9
MAX_UNPACKED_BYTES = 200 * 10**9
MAX_UPLOAD_BYTES = 2 * 10**9
MAX_ARCHIVE_DEPTH = 3
MAX_ROWS = 2 * 10**9
MAX_COLUMNS = 50_000
MAX_LINE_BYTES = 4 * 10**6
MAX_STATIONS = 20_000
YEARS = FIRST_YEAR, LAST_YEAR = 1800, 2199

# For what cannot be streamed: workbooks, station tables, datasets, Parquet files inside archives.
MAX_MEMORY_BYTES = 10**9
MAX_TABLE_ROWS = 10**7
MAX_WORKBOOK_CELLS = 3 * 10**7
MAX_WHOLE_TEXT_BYTES = 10**7  # longer files of daily values are streamed
MAX_DAILY_ROWS = 4 * 10**8  # 19 bytes each: the most stations allowed, for over 50 years

# Measurements shrink by up to about 60 times. Far more is a file built to exhaust the machine.
MAX_PACKING_RATIO = 250
ALWAYS_UNPACKED_BYTES = 50 * 10**6


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(f"There are more than {limit:,} {what}, which is the limit.")


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        amount = f"{limit / 10**9:g} GB" if limit >= 10**9 else f"{limit / 10**6:g} MB"
        raise LimitError(f"{what} is larger than the limit of {amount}.")


def check_packing(unpacked: int, packed: int) -> None:
    check_size(unpacked, MAX_UNPACKED_BYTES, "The unpacked content")
    if unpacked > max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * packed):
        raise LimitError(f"It unpacks to more than {MAX_PACKING_RATIO} times its size, which is the limit.")
