"""Where a series is and how to read it: the file-reading keys of a study's `data.<observable>` block."""

import codecs
import re
import zoneinfo
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StrictInt, field_validator, model_validator

Column = str | StrictInt
Cell = str | bool | int | float
Moment = str | int | float

CALENDAR_PERIOD = re.compile(r"(?:([1-9]\d{0,3}) *)?(day|week|month|year)s?")


class Remote(BaseModel):
    """A file that is downloaded, and used only if its bytes are the expected ones."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    url: str = Field(description="Address of the file (http or https).")
    sha256: str = Field(description="SHA-256 of the file, as `sha256sum` prints it.")

    @field_validator("url")
    @classmethod
    def _is_web_address(cls, url: str) -> str:
        if not re.match(r"https?://[^/\s]+/\S", url):
            raise ValueError("must be the http:// or https:// address of a file")
        return url

    @field_validator("sha256")
    @classmethod
    def _is_digest(cls, digest: str) -> str:
        if not re.fullmatch(r"[0-9a-fA-F]{64}", digest):
            raise ValueError("must be the 64 hexadecimal digits that `sha256sum FILE` prints")
        return digest.lower()


class Source(BaseModel):
    """One series in one file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    file: str | Remote | None = Field(
        None, description="A path relative to the study file, or {url: ..., sha256: ...}."
    )
    time: Column | Annotated[tuple[Column, ...], Field(min_length=1, max_length=3)] | None = Field(
        None,
        description="The column of times, by name or by position from 1; or [year, week], [year, month] or "
        "[year, month, day]; or `columns` if the headers are the times. "
        "May be left out of a two-column file.",
    )
    value: Column | None = Field(
        None,
        description="The column of values, by name or by position from 1. "
        "May be left out of a two-column file.",
    )
    where: dict[Column, Cell | tuple[Cell, ...]] = Field(
        default_factory=dict,
        description="Keep the rows in which each column has this value, or one of these values.",
    )
    window: tuple[Moment | None, Moment | None] | None = Field(
        None, description="First and last time to keep, both included; null leaves an end open."
    )
    counts: Literal["new", "cumulative", "year_to_date"] = Field(
        "new",
        description="What the values are: new in each period, a running total, or a running total that "
        "starts again each year.",
    )
    period: Annotated[float, Field(gt=0)] | str | None = Field(
        None,
        description="How long each row covers: a number in the model's time unit or, with dates, day, week, "
        "month, year or a multiple such as '2 weeks'. Default: the commonest spacing.",
    )
    dated_by: Literal["start", "end"] = Field(
        "start", description="Whether a date is the first or the last day of the period that it labels."
    )
    line_list: bool = Field(
        False, description="Each row is one case: count the rows in each period instead of reading a value."
    )
    duplicates: Literal["refuse", "sum", "replicates"] = Field(
        "refuse",
        description="What to do with rows that have the same time: refuse them, add them up, or fit each as "
        "a measurement of its own.",
    )
    sum_by: Annotated[float, Field(gt=0)] | str | None = Field(
        None,
        description="Add rows up to a longer period, written like `period`. One that the rows do not wholly "
        "cover is missing.",
    )
    absent: Literal["missing", "zero"] = Field(
        "missing", description="What a period without a row means; some files leave out those without cases."
    )
    falls: Literal["refuse", "missing", "keep"] = Field(
        "refuse",
        description="What to do where a running total falls or a count is negative: refuse the file, treat "
        "the values at odds with the rest as missing, or keep them as they are.",
    )
    missing: tuple[Cell, ...] = Field(
        (),
        description="Further codes that mean 'not reported', such as -999, beside blanks and NA. A row with "
        "such a time is left out.",
    )
    zero: tuple[Cell, ...] = Field((), description="Codes that mean 0, such as '-', or '' for a blank.")
    fill_down: tuple[Column, ...] | None = Field(
        None,
        description="Columns whose label or time is written once and holds for the blank cells below it. "
        "Default: those that leave no doubt.",
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="Order of day, month and year, where dates such as 01/02/2024 leave it open."
    )
    time_format: Literal["number", "date", "week", "month", "year", "excel", "unix"] | None = Field(
        None,
        description="What numeric times are, where that is open: model time, dates (20240131), weeks "
        "(202405), months (202401), years (2024), Excel's day numbers (45322) or Unix times (1706659200).",
    )
    time_zone: str | None = Field(
        None, description="The zone, such as Asia/Taipei, in which instants in UTC or Unix times are dated."
    )
    time_unit: Literal["day", "week", "month", "year"] | None = Field(
        None, description="The unit of numeric times, and of their window and period, if not the model's."
    )
    weeks: Literal["iso", "sunday"] | None = Field(
        None,
        description="The week system: ISO weeks start on Monday; CDC, PAHO and most ministries' "
        "epidemiological weeks start on Sunday. Default: whichever the file shows.",
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, where numbers such as 1,234 leave it open."
    )
    delimiter: Annotated[str, Field(pattern=r"^(tab|space|.)$")] | None = Field(
        None, description="What separates columns: one character, 'tab' or 'space'. Default: detected."
    )
    encoding: str | None = Field(
        None, description="Text encoding, such as utf-8, cp1252 or big5. Default: detected."
    )
    sheet: Column | None = Field(
        None,
        description="The sheet of a workbook, the file in a zip archive, or the object in an R, MATLAB or "
        "JSON file, if there are several.",
    )

    def wanted(self, column: Column) -> tuple[Cell, ...]:
        """The cells that `where` keeps in one of its columns."""
        cells = self.where[column]
        return cells if isinstance(cells, tuple) else (cells,)

    @field_validator("period", "sum_by")
    @classmethod
    def _is_period(cls, period: float | str | None) -> float | str | None:
        if isinstance(period, str) and not CALENDAR_PERIOD.fullmatch(period):
            raise ValueError(
                "must be a positive number, day, week, month, year, or a multiple like '2 weeks'"
            )
        return period

    @field_validator("time_zone")
    @classmethod
    def _is_time_zone(cls, zone: str | None) -> str | None:
        if zone is not None and zone not in zoneinfo.available_timezones():
            raise ValueError("is not a time zone; write it like Asia/Taipei, America/Lima or UTC")
        return zone

    @field_validator("encoding")
    @classmethod
    def _is_text_encoding(cls, encoding: str | None) -> str | None:
        if encoding is not None:
            try:
                "".encode(codecs.lookup(encoding).name)
            except (LookupError, ValueError):
                raise ValueError("is not a text encoding; common ones are utf-8, cp1252 and big5") from None
        return encoding

    @model_validator(mode="after")
    def _line_list_has_no_values(self) -> Self:
        if self.line_list and (self.value is not None or self.counts != "new"):
            raise ValueError("a line list is counted by rows, so it takes neither `value` nor `counts`")
        return self

    @model_validator(mode="after")
    def _codes_have_one_meaning(self) -> Self:
        for code in set(self.zero) & set(self.missing):
            raise ValueError(f"'{code}' cannot be both in `zero` and in `missing`")
        return self
