"""Progress is logged, never printed: the command line decides whether anyone sees it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

logger = logging.getLogger("windstore.runtime.progress")
_MUTED = ContextVar("muted", default=False)


def announce(stage: str) -> None:
    """Say what is being worked on now."""
    if not _MUTED.get():
        logger.info(stage)


@contextmanager
def muted() -> Iterator[None]:
    """For one solve of many, whose stages are not news."""
    token = _MUTED.set(True)
    try:
        yield
    finally:
        _MUTED.reset(token)
