"""Policies: fitted on the past, saved as JSON, and asked for one decision at a time."""
