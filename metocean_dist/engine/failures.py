"""Deciding which failed tasks to retry, and reporting those that keep failing."""

from distributed import KilledWorker

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError, RunError

PAUSES = (1.0, 5.0)
"""The seconds before each further try of a task that raised."""

TASKS_NAMED = 20

_LONGEST_CAUSE = 500
_REPEATABLE = (ArithmeticError, AssertionError, AttributeError, LookupError, NameError, TypeError)


class FatalRunError(RunError):
    """A task found that the run cannot finish. The run stops at once with this message."""


def is_worth_retrying(error: BaseException) -> bool:
    """Tell whether an error may be temporary. A computation's error would only recur."""
    return isinstance(error, InputError) or not isinstance(error, (*_REPEATABLE, ValueError))


def describe_error(error: BaseException) -> str:
    """Describe an error in one short line, without credentials or a full stop."""
    if isinstance(error, KilledWorker):
        return (
            "its worker died each time, also when the task ran alone. If memory ran out, give "
            "the workers more"
        )
    ours = isinstance(error, InputError | RunError)
    text = storage.redact(str(error) if ours else f"{type(error).__name__}: {error}")
    return " ".join(text.split())[:_LONGEST_CAUSE].rstrip(".")


class Failures:
    """The tasks that failed on every try. All are counted, and the first few are described."""

    def __init__(self) -> None:
        self.count = 0
        self.first: BaseException | None = None
        self._lines: list[str] = []

    def add(self, task: str, error: BaseException) -> None:
        """Record the failure of the task that has this description."""
        self.count, self.first = self.count + 1, self.first or error
        if len(self._lines) < TASKS_NAMED:
            self._lines.append(f"{task}: {describe_error(error)}.")

    def describe(self, tasks: int) -> str:
        """Report the failures among ``tasks`` tasks: one line for one, or else a list."""
        head = f"{self.count:,} of {tasks:,} tasks failed"
        if self.count == 1:
            return f"{head}. {self._lines[0]}"
        more = self.count - len(self._lines)
        lines = [*self._lines, *([f"And {more:,} more."] if more else [])]
        return "\n  ".join((f"{head}:", *lines)) + "\n"
