"""For `investment`: subhorizons of a history for the ceiling, and netted flows."""
