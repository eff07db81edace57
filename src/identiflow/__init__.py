"""Which parameters of a compartmental model do the data determine?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from identiflow.errors import InputError

if TYPE_CHECKING:
    from identiflow.api import figure, fit, predict, read_data, read_posterior, read_results, run

    __version__: str

__all__ = ["InputError", "figure", "fit", "predict", "read_data", "read_posterior", "read_results", "run"]


def __getattr__(name: str) -> Any:
    # Every job and command imports this package, and few of them need the API's libraries.
    if name == "__version__":
        return import_module("importlib.metadata").version("identiflow")
    if name in __all__:
        return getattr(import_module("identiflow.api"), name)
    raise AttributeError(f"module 'identiflow' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
