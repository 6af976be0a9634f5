"""Studies: each takes data, answers one question, and returns a typed result."""
