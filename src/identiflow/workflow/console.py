"""Keeping what Snakemake prints short enough to read."""

import logging
from textwrap import shorten

_MOST_FILES = 5
_LONGEST_REASON = 300


def abridge(record: logging.LogRecord) -> bool:
    """Filter Snakemake's log: shorten the lists of files, of which a study's last jobs have hundreds."""
    fields = vars(record)
    if len(files := fields.get("input") or ()) > _MOST_FILES:
        fields["input"] = [*files[:_MOST_FILES], f"and {len(files) - _MOST_FILES} more"]
    if reason := fields.get("reason"):
        fields["reason"] = shorten(str(reason), _LONGEST_REASON)
    # Its account of a failed script is a traceback of its own code. The job's log says more, if it can.
    return "CalledProcessError" not in str(record.msg) or "died with" in str(record.msg)
