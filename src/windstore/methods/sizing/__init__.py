"""For `sizing`: days solved one by one, their decomposition, and netted flows."""
