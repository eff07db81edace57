"""Python functions that compiled code can call.

An exception, even an interrupt from the keyboard, cannot pass through compiled code. It is kept instead, and
whoever called that code from Python must `raise_kept` before using any result.
"""

import ctypes
from collections.abc import Callable
from typing import Any

_kept: list[BaseException] = []


class Callback:
    """A function of these ctypes arguments, whose `address` is valid as long as this object lives."""

    def __init__(self, function: Callable[..., None], *argument_types: Any) -> None:
        def guarded(*arguments: Any) -> None:
            try:
                if not _kept:
                    function(*arguments)
            except BaseException as error:
                _kept.append(error)

        self._function = ctypes.CFUNCTYPE(None, *argument_types)(guarded)
        self.address = ctypes.cast(self._function, ctypes.c_void_p).value or 0


def raise_kept() -> None:
    """Raise the exception that ended a callback, if one did."""
    if _kept:
        raise _kept.pop()
