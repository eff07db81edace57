"""Python functions that compiled code can call.

An exception, even an interrupt from the keyboard, cannot pass through compiled code. It is kept instead, and
whoever called that code from Python must `raise_kept` before using any result.
"""

import ctypes
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

_kept: list[BaseException] = []


class Callback:
    """A function of these ctypes arguments, whose `address` is valid as long as this object lives."""

    def __init__(self, function: Callable[..., None], *argument_types: Any) -> None:
        self._function = ctypes.CFUNCTYPE(None, *argument_types)(partial(_guarded, function))
        self.address = ctypes.cast(self._function, ctypes.c_void_p).value or 0


def raise_kept() -> None:
    """Raise the exception that ended a callback, if one did."""
    if _kept:
        error = _kept[0]
        _kept.clear()
        raise error


def _guarded(function: Callable[..., None], *arguments: Any) -> None:
    try:
        if not _kept:
            function(*arguments)
    except BaseException as error:
        _kept.append(error)


def _keep_or_report(report: Callable[[Any], object], lost: Any) -> None:
    """A signal that comes while compiled code runs is raised on entering `_guarded`, before its `try`."""
    if lost.exc_traceback and lost.exc_traceback.tb_frame.f_code is _guarded.__code__:
        _kept.append(lost.exc_value)
    else:
        report(lost)


sys.unraisablehook = partial(_keep_or_report, sys.unraisablehook)
