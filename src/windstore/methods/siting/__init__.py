"""For `siting`: an exact decomposition by days, which tries only the buses and lines that matter."""
