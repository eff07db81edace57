"""Translation to and from PEtab, the exchange format for estimation problems, and its SBML models.

An import writes ordinary model, study and data files, so no other package knows of PEtab. What one format
cannot say is refused by name. Start reading at `importing.py` and `exporting.py`.
"""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from identiflow.errors import InputError
from identiflow.model.document import read_document
from identiflow.workflow.layout import STATE


def require_libraries() -> None:
    """Say how to install the optional libraries, if they are missing."""
    if not (find_spec("libsbml") and find_spec("petab")):
        raise InputError("PEtab and SBML need further libraries", hint="pip install 'identiflow[petab]'")


def as_study(path: Path, directory: Path, tell: Callable[[str], None]) -> Path:
    """The study to run in `directory`: this file, or its translation if it is a PEtab problem."""
    if "format_version" not in read_document(path.expanduser()):  # no study has this key
        return path
    require_libraries()
    from identiflow.petab.importing import import_problem

    # The translation is made afresh for each run. It is among the run's own files, which nobody edits.
    folder = directory / STATE / "petab" / path.stem
    study, notes = import_problem(path.expanduser(), folder, f"{path.stem}.yaml", overwrite=True)
    tell(
        "\n  ".join(
            [f"Translated {path} into {study}. For a copy to edit, use `identiflow petab import`.", *notes]
        )
    )
    return study
