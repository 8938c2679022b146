"""The messages and the progress bar that a run prints on standard error."""

import contextlib
import datetime
import time
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

_SECONDS_BETWEEN_LINES = 10


class Monitor:
    """Prints messages and progress. Without a terminal, as in a log, progress is plain lines."""

    def __init__(self, shown: bool) -> None:
        self._console = Console(stderr=True, quiet=not shown, highlight=False)

    def note(self, text: str) -> None:
        """Print one line."""
        self._console.print(text, markup=False, emoji=False, soft_wrap=True)

    @contextlib.contextmanager
    def bar(self, total: int) -> Iterator[Callable[[], None]]:
        """Show progress through ``total`` tasks. Call the yielded function after each task."""
        if not (self._console.is_terminal or self._console.is_jupyter):
            yield self._lines(total)
            return
        columns = (BarColumn(), MofNCompleteColumn(), "tasks,", TimeElapsedColumn(), "elapsed,")
        with Progress(
            *columns,
            TimeRemainingColumn(),
            "remaining",
            console=self._console,
            speed_estimate_period=3600,
        ) as progress:
            bar = progress.add_task("", total=total)
            yield lambda: progress.advance(bar)

    def _lines(self, total: int) -> Callable[[], None]:
        start, said, done = time.monotonic(), 0.0, 0

        def advance() -> None:
            nonlocal said, done
            done, elapsed = done + 1, time.monotonic() - start
            if done == total or elapsed - said >= _SECONDS_BETWEEN_LINES:
                said, left = elapsed, elapsed * (total - done) / done
                self.note(
                    f"{done}/{total} tasks, {_clock(elapsed)} elapsed, {_clock(left)} remaining"
                )

        return advance


def _clock(seconds: float) -> str:
    return str(datetime.timedelta(seconds=round(seconds)))
