"""A plant that bids into the day-ahead auction before its prices are known, and delivers what cleared."""
