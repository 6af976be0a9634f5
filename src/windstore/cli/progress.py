"""Show progress on standard error, once work has gone on long enough to need it."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from windstore.runtime.progress import logger

_PATIENCE_SECONDS = 2.0


class _Display(logging.Handler):
    """A terminal gets one line that rewrites itself; a log gets a line when there is news."""

    def __init__(self) -> None:
        super().__init__()
        self.start = time.monotonic()
        self.terminal = sys.stderr.isatty()
        self.stage = self.shown = ""
        self.shown_at = 0.0
        self.finished = threading.Event()

    def emit(self, record: logging.LogRecord) -> None:
        self.stage = record.getMessage()
        self.refresh()  # now, because a solver may block the ticking thread

    def refresh(self) -> None:
        elapsed = time.monotonic() - self.start
        if elapsed < _PATIENCE_SECONDS or not self.stage:
            return
        line = f"[{elapsed:4.0f} s] {self.stage}"
        same_kind = self.stage.split(":")[0] == self.shown.split(":")[0]
        if self.terminal:
            print(f"\r{line[:79]}\x1b[K", end="", file=sys.stderr, flush=True)
        elif self.stage != self.shown and elapsed - self.shown_at >= (5 if same_kind else 1):
            print(line, file=sys.stderr, flush=True)
        else:
            return
        self.shown, self.shown_at = self.stage, elapsed

    def tick(self) -> None:
        while not self.finished.wait(0.5):
            with self.lock or nullcontext():
                self.refresh()


@contextmanager
def showing_progress() -> Iterator[None]:
    display, level = _Display(), logger.level
    ticker = threading.Thread(target=display.tick, daemon=True)
    logger.addHandler(display)
    logger.setLevel(logging.INFO)
    ticker.start()
    try:
        yield
    finally:
        display.finished.set()
        ticker.join()
        logger.removeHandler(display)
        logger.setLevel(level)
        if display.terminal and display.shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
