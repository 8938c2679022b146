"""The errors that users see."""

import difflib
from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """A job, an argument or a file is wrong. The message names the cause and the remedy.

    Attributes:
        code: A short name for the kind of fault, by which programs can tell errors apart.
        key: The path of the key at fault, such as ``("steps", "duration")``, if one key is.
    """

    def __init__(self, *args: object, code: str = "bad_input", key: Sequence[str] = ()) -> None:
        super().__init__(*args)
        self.code, self.key = code, tuple(key)


class RunError(RuntimeError):
    """A run started but did not finish. What it computed is kept."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Write a sentence that offers the choice nearest to a word, and lists all choices."""
    by_spelling = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_spelling, n=1)
    listing = f"Choose from: {', '.join(by_spelling.values()) or '(none)'}."
    return f"Did you mean '{by_spelling[nearest[0]]}'? {listing}" if nearest else listing


def first_few(names: Sequence[str], most: int = 3) -> str:
    """Shorten a list for a message, as in ``a, b, c and 4 more``."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
