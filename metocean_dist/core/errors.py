"""The errors that users see."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A job, an argument or a file is wrong. The message names the cause and the remedy."""


class RunError(RuntimeError):
    """A run started but did not finish. What it computed is kept."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a word, and lists all of them."""
    by_spelling = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_spelling, n=1)
    listing = f"Choose from: {', '.join(by_spelling.values()) or '(none)'}."
    return f"Did you mean '{by_spelling[nearest[0]]}'? {listing}" if nearest else listing
