"""Showing how far a run has come."""

import sys
from typing import Self

from identiflow.workflow.failures import AGAIN


class Progress:
    """One line that is written over on a terminal; elsewhere, a line for each tenth of the jobs."""

    def __init__(self) -> None:
        self.shown = False
        self._tenths, self._is_open = 0, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._end_line()
        if kind is KeyboardInterrupt:
            print(f"Stopped. {AGAIN}", file=sys.stderr)

    def show(self, line: str) -> None:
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
