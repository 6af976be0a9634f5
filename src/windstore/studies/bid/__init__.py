"""A store's day-ahead bids for energy and reserve."""
