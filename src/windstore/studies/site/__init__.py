"""Where on a network to build storage."""
