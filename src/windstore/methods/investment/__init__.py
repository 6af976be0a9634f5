"""For `investment`: stretches of a history for the ceiling, and netted flows."""
