"""Real-time scheduling around a store."""
