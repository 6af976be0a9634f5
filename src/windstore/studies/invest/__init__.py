"""Whether to build a store, how large, and what it would be worth."""
