"""A limit on the CPU time of symbolic work, whose cost can explode in ways that no count foresees."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from identiflow.symbolic.arithmetic import UndecidedError

_REPEAT = 0.1  # seconds until the next interruption, should a library swallow one


class _OutOfTime(BaseException):
    """Not an `Exception`, so that the handlers of ordinary failures let it pass."""


def _cpu_seconds() -> float:
    return sum(os.times()[:4])


class Deadline:
    """CPU time that several pieces of work share. CPU time, so that a busy machine changes no verdict."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._began = seconds, _cpu_seconds()

    @property
    def used(self) -> float:
        """The CPU seconds that this process and its children have spent since the deadline was set."""
        return _cpu_seconds() - self._began

    @contextmanager
    def kept(self, at_least: float = 0.01) -> Iterator[None]:
        """Interrupt the block with `UndecidedError` once the time is up, or if its recursion is too deep.

        The block gets `at_least` this many seconds. Only the main thread can be interrupted.
        """

        def interrupt(*_: object) -> None:
            raise _OutOfTime

        timed = threading.current_thread() is threading.main_thread()
        previous = signal.signal(signal.SIGVTALRM, interrupt) if timed else None
        try:
            try:
                if timed:
                    seconds = min(max(self._seconds - self.used, at_least), 1e8)
                    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, _REPEAT)
                yield
            finally:
                if timed:
                    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
                    signal.signal(signal.SIGVTALRM, previous)
        except _OutOfTime:
            raise UndecidedError(f"the step reached its deadline of {self._seconds:g} s") from None
        except RecursionError:
            raise UndecidedError("the model's expressions are nested too deeply") from None
