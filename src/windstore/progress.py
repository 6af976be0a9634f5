"""Progress is logged, never printed: the command line decides whether anyone sees it."""

import logging

logger = logging.getLogger("windstore.progress")


def announce(stage: str) -> None:
    """Say what is being worked on now."""
    logger.info(stage)
