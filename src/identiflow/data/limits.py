"""How large a data file may be. Each limit is checked before the work that it bounds."""

from identiflow.errors import InputError

MEGABYTE = 1_000_000

TEXT_BYTES = 2_000 * MEGABYTE  # read as a stream
BINARY_BYTES = 500 * MEGABYTE  # of a format that is read whole, once it is unpacked
CELLS = 50_000_000  # of a sheet, from A1 to the last that is filled
LINE_CHARACTERS = 1_000_000
ROWS = 20_000_000  # after `where`
TIMES = 100_000
LABELS = 500_000  # distinct times in a file, not counting the time of day
FEW_ROWS = 3  # to leave out more, for whatever reason, calls for a warning


def check_size(size: int, limit: int, what: str = "the file") -> None:
    """Refuses `what` if its size in bytes is over the limit."""
    if size > limit:
        raise InputError(
            f"{what} is larger than the limit of {limit // MEGABYTE:,} MB",
            hint="Save the rows and columns that the study needs as a CSV file.",
        )


def check_times(count: float) -> None:
    """Refuses a series with more times than the limit."""
    if count > TIMES:
        raise InputError(
            f"the series has {count:,.0f} times, and the limit is {TIMES:,}",
            hint="Keep fewer rows with `where` or `window`, or add them up with `sum_by`.",
        )
