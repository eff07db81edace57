"""The one list of the files that a study reads. The run's frozen copy, provenance and the archive use it."""

from collections.abc import Callable, MutableMapping
from pathlib import Path
from typing import Any

from identiflow.data.source import Remote
from identiflow.study.load import Study


def study_files(study: Study) -> list[Path | Remote]:
    """List each file once: the study and model files, tables, data and inputs. A download is its address."""
    data = [source.file for each in study.scenarios.values() for source in each.sources if source.file]
    return list(
        dict.fromkeys([*study.files, *study.tables, *(Path(f) if isinstance(f, str) else f for f in data)])
    )


def with_texts_replaced(entry: Any, replace: Callable[[str], str]) -> Any:
    """Pass every text value in a document through `replace`, in place, and return the document.

    This finds a study's paths by what they say, wherever in the document they stand.
    """
    if isinstance(entry, MutableMapping | list):
        for key in range(len(entry)) if isinstance(entry, list) else list(entry):
            if (new := with_texts_replaced(entry[key], replace)) != entry[key]:
                entry[key] = new
    return replace(entry) if isinstance(entry, str) else entry
