"""The physics of a store, and the meter behind which it stands."""
