"""The one error that means "the user can mend this"; anything else is a bug of ours."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(ValueError):
    """A mistake in a user's file or command, shown as a few lines and never as a traceback."""

    def __init__(
        self,
        problem: str,
        *,
        hint: str | None = None,
        file: str | Path | None = None,
        line: int | None = None,
        key: str | None = None,
    ) -> None:
        super().__init__(problem)
        self.problem, self.hint, self.file, self.line, self.key = problem, hint, file, line, key

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        headline = ": ".join(str(part) for part in (place, self.key, self.problem) if part)
        return f"{headline}\n  {self.hint}" if self.hint else headline


def suggest(name: object, choices: Iterable[object], most: int = 12) -> str:
    """A hint for a name that is not among the choices: the nearest one, or else the list."""
    names = [str(choice) for choice in choices]
    folded = {choice.casefold(): choice for choice in names}
    if nearest := get_close_matches(str(name).casefold(), folded, n=1):
        return f"Did you mean '{folded[nearest[0]]}'?"
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:most])}{', …' if len(names) > most else '.'}"
