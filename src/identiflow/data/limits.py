"""How large a data file may be. Each limit is checked before the work that it bounds."""

from identiflow.errors import InputError

MEGABYTE = 1_000_000

TEXT_BYTES = 2_000 * MEGABYTE  # read as a stream
BINARY_BYTES = 500 * MEGABYTE  # workbooks, MATLAB and R files, once unpacked: these are read whole
LINE_CHARACTERS = 1_000_000
ROWS = 20_000_000  # after `where`
TIMES = 100_000
FEW_ROWS = 3  # to leave out more, for whatever reason, calls for a warning


def check_size(size: int, limit: int, what: str = "the file") -> None:
    if size > limit:
        raise InputError(
            f"{what} is larger than the limit of {limit // MEGABYTE:,} MB",
            hint="Save the rows and columns that the study needs as a CSV file.",
        )
