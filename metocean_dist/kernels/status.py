"""The product's one table of status codes. Stores hold the numbers: add codes, never renumber."""

from enum import IntEnum


class Status(IntEnum):
    """Why a value is NaN. Where several causes apply, the lowest code is given."""

    NOT_COMPUTED = 0
    OK = 1
    NO_DATA = 2
    NO_WINDOW = 3
    TOO_FEW_EVENTS = 4
    NOT_CONVERGED = 5
    TOO_FEW_YEARS = 6
    ABSURD_SHAPE = 7
    PERIOD_TOO_SHORT = 8
    OUT_OF_RANGE = 9
    GAPS_AT_EVENTS = 10
    TOO_RARE = 11
