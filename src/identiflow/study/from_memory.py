"""A study that is a dict, perhaps with DataFrames for its files, written out to be read as any other."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from identiflow.errors import InputError
from identiflow.files import atomic
from identiflow.model.build import bundled_models

_PATH_KEYS = ("file", "model", "extends")


@contextmanager
def as_file(study: str | Path | Mapping[str, Any], file: Path) -> Iterator[Path]:
    """Yield the path of a study. A mapping is first written to `file`, with its DataFrames beside it.

    Its relative paths are taken from the current folder. A mistake in it is blamed on its keys alone, since
    the user has never seen the file.
    """
    if not isinstance(study, Mapping):
        yield Path(study)
        return
    yaml = YAML(typ="safe", pure=True)
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    document = _plain(study, (), file.absolute())
    with atomic(file) as partial:
        yaml.dump(document, partial)
    try:
        yield file
    except InputError as error:
        if error.file and Path(error.file).resolve() == file.resolve():
            error.file = error.line = None
        raise


def _plain(value: Any, keys: tuple[str, ...], file: Path) -> Any:
    if isinstance(value, pd.DataFrame):
        return _written(value, keys, file)
    if isinstance(value, Mapping | pd.Series):
        block = {str(key): _plain(entry, (*keys, str(key)), file) for key, entry in value.items()}
        is_series = keys[-2:-1] in (("data",), ("inputs",)) and isinstance(value.get("file"), pd.DataFrame)
        return {"decimal": "."} | block if is_series else block  # or 1.204 would raise a question
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(entry, keys, file) for entry in value]
    if isinstance(value, date):
        return value.strftime("%Y-%m-%d")
    if isinstance(value, str | Path) and keys[-1] in _PATH_KEYS:
        is_name = value in bundled_models() or "://" in str(value)
        return value if is_name else str(Path(value).expanduser().absolute())
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"a study cannot hold a {type(value).__name__}", key=".".join(keys))


def _written(table: pd.DataFrame, keys: tuple[str, ...], file: Path) -> str:
    if keys[-1] != "file":
        raise InputError("a DataFrame stands for a file", key=".".join(keys), hint="Put it under `file`.")
    path = file.with_suffix("") / f"{'.'.join(keys[:-1]).replace('/', '-')}.csv"
    only_counts_rows = table.index.names == [None] and pd.api.types.is_integer_dtype(table.index)
    with atomic(path) as partial:
        (table if only_counts_rows else table.reset_index()).to_csv(partial, index=False)
    return str(path)
