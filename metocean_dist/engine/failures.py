"""Which failed tasks are worth another try, and how those that fail for good are reported."""

from distributed import KilledWorker

from metocean_dist.core import storage
from metocean_dist.core.errors import InputError, RunError

PAUSES = (1.0, 5.0)
"""The seconds before each further try of a task that raised."""

TASKS_NAMED = 20

_LONGEST_CAUSE = 500
_REPEATABLE = (ArithmeticError, AssertionError, AttributeError, LookupError, NameError, TypeError)


class FatalRunError(RunError):
    """A task found that the run cannot finish. It stops at once, with this message alone."""


def is_worth_retrying(error: BaseException) -> bool:
    """False for the errors of a computation, which the same numbers would raise again."""
    return isinstance(error, InputError) or not isinstance(error, (*_REPEATABLE, ValueError))


def describe_error(error: BaseException) -> str:
    """An error in a few words, without credentials or a final stop."""
    if isinstance(error, KilledWorker):
        return (
            "its worker died each time, also when the task ran alone. If memory ran out, give "
            "the workers more"
        )
    ours = isinstance(error, InputError | RunError)
    text = storage.redact(str(error) if ours else f"{type(error).__name__}: {error}")
    return " ".join(text.split())[:_LONGEST_CAUSE].rstrip(".")


class Failures:
    """The tasks that failed for good. Only the first few are kept."""

    def __init__(self) -> None:
        self.count = 0
        self.first: BaseException | None = None
        self._lines: list[str] = []

    def add(self, task: str, error: BaseException) -> None:
        """Note a task, as it is described."""
        self.count, self.first = self.count + 1, self.first or error
        if len(self._lines) < TASKS_NAMED:
            self._lines.append(f"{task}: {describe_error(error)}.")

    def describe(self, tasks: int) -> str:
        """One line for a single failure, and a list for several."""
        head = f"{self.count:,} of {tasks:,} tasks failed"
        if self.count == 1:
            return f"{head}. {self._lines[0]}"
        more = self.count - len(self._lines)
        lines = [*self._lines, *([f"And {more:,} more."] if more else [])]
        return "\n  ".join((f"{head}:", *lines)) + "\n"
