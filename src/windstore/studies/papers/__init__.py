"""All five papers' studies, on bundled data."""
