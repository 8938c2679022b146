"""Corrections to the reading of input, which make what release 1.0.0 stored from it outdated.

Wherever a reader gives other values than release 1.0.0 gave for the same file and keys, it says
so with a `Correction` in place of a plain note. The codes of these notes become part of the
input's identity. Input that no correction touches keeps the identity that it had.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Self

CORRECTIONS = "corrections"
"""The key under which an input's identity lists its correction codes, if it has any."""


class Correction(str):
    """A note for the user that also records that a correction changed the values that are read.

    It can stand among the ``notes`` of a file, of a variable's recipe or of a series' timing.

    Attributes:
        code: a few words joined by underscores, such as ``time_zone``. Stores hold the code and
            messages show it, so it must never change. The text of the note may.

    >>> correction_codes(["a plain note", Correction("times are in UTC+1", code="time_zone")])
    ['time_zone']
    """

    code: str

    def __new__(cls, text: str, *, code: str) -> Self:
        """Make a note with this text and this code."""
        note = super().__new__(cls, text)
        note.code = code
        return note

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, str]]:
        return (str(self),), {"code": self.code}


def correction_codes(notes: Iterable[str]) -> list[str]:
    """Return the sorted codes of the corrections among some notes."""
    return sorted({note.code for note in notes if isinstance(note, Correction)})


def corrected_since(stored: Mapping[str, Any], current: Mapping[str, Any]) -> list[str]:
    """Name, in words, the corrections by which two identities of one input differ."""
    codes = set(stored.get(CORRECTIONS, ())) ^ set(current.get(CORRECTIONS, ()))
    return [code.replace("_", " ") for code in sorted(codes)]
