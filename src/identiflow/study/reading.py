"""Reading the file of one block of a study, with mistakes blamed on the key that caused them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from identiflow.data.cells import comparable
from identiflow.data.counts import Series
from identiflow.data.periods import DAYS, Period
from identiflow.data.series import DataFile, distinct_values, read_series
from identiflow.data.source import Remote, Source
from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.model.names import stem
from identiflow.prose import listed
from identiflow.study.schema import DataSpec


class BlockReader:
    """Reads the blocks of one scenario. `downloads` says where each remote file already is."""

    def __init__(self, document: Mapping[str, Any], time_unit: str, downloads: Mapping[Remote, Path]) -> None:
        self.document, self.time_unit, self.downloads = document, time_unit, downloads
        self._files: dict[Path, DataFile] = {}  # so that each is scanned once, however many series it holds

    def path(self, source: Source) -> Path:
        """Where the file of a block is on this machine."""
        return self.downloads[source.file] if isinstance(source.file, Remote) else Path(str(source.file))

    def read(
        self,
        source: Source,
        keys: tuple[str, str],
        holds: Literal["counts", "levels", "measurements"],
        value_key: str = "value",
    ) -> Series:
        """The series of the block under `keys`, with any numeric times in the model's unit.

        `value_key` is the key of the block that names the column to read.
        """
        path = self.path(source)
        if value_key != "value":
            source = source.model_copy(update={"value": getattr(source, value_key)})
        try:
            series = read_series(self._file(source), source, self.time_unit, holds=holds)
        except InputError as error:
            if error.line is not None or not (error.key or not path.exists()):
                raise
            # The mistake is in the study, so that is where to point.
            with at(self.document, *keys, value_key if error.key == "value" else error.key or "file"):
                raise InputError(
                    f"in {path.name if error.key else path}, {error.problem}", hint=error.hint
                ) from None
        if not series.time_unit:
            return series
        scale = DAYS[series.time_unit] / DAYS[self.time_unit]
        note = f"Times are in {series.time_unit}s; each is {scale:.6g} in model time."
        period = Period(series.period.length * scale)
        return replace(series, times=series.times * scale, period=period, notes=(*series.notes, note))

    def unread_rows(self, name: str, data: Mapping[str, DataSpec]) -> Iterator[str]:
        """Warn of the values in a column of `by` that no series reads. Only the first of them warns."""
        spec = data[name]
        for column in map(str, spec.by.values()):
            sharing = (
                key for key, each in data.items() if stem(key) == stem(name) and each.file == spec.file
            )
            if next(sharing) != name:
                continue
            siblings = [spec, *(data[key] for key in sharing)]
            read = {
                comparable(cell) for each in siblings if column in each.where for cell in each.wanted(column)
            }
            others = spec.model_copy(update={"where": {k: v for k, v in spec.where.items() if k != column}})
            found = distinct_values(self._file(spec), others, column)
            if unread := listed([repr(cell) for cell in found if comparable(cell) not in read], most=5):
                yield f"The rows whose {column} is {unread} belong to no series, and are left out."

    def _file(self, source: Source) -> DataFile:
        path = self.path(source)
        return self._files.setdefault(path, DataFile(path))
