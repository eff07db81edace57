"""Showing how far a run has come."""

import signal
import sys
from contextlib import suppress
from typing import Self

from identiflow.workflow.failures import AGAIN


class Progress:
    """Shows one line that is written over on a terminal, and elsewhere a line for each tenth of the jobs.

    Within its `with` block, SIGTERM and a closed terminal raise `SystemExit`, so that the run can be stopped.
    """

    def __init__(self) -> None:
        self.shown = False
        self._tenths, self._is_open = 0, False

    def __enter__(self) -> Self:
        self._signals = [n for n in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(n) == signal.SIG_DFL]
        for number in self._signals:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        for number in self._signals:
            signal.signal(number, signal.SIG_DFL)
        with suppress(OSError):  # the terminal may be gone
            self._end_line()
            if kind in (KeyboardInterrupt, SystemExit):
                print(f"Stopped. {AGAIN}", file=sys.stderr)

    def show(self, line: str) -> None:
        """Show a count of finished jobs, such as "3 of 20 steps (15%) done", or a note."""
        self.shown = True
        if not line[0].isdigit():
            self._end_line()
            print(line, flush=True)
        elif sys.stdout.isatty():
            print(f"\r{line}\033[K", end="", flush=True)
            self._is_open = True
        else:
            done, _, total = line.split()[:3]
            if (tenths := 10 * int(done) // int(total)) > self._tenths:
                self._tenths = tenths
                print(line, flush=True)

    def _end_line(self) -> None:
        if self._is_open:
            print()
        self._is_open = False
