"""What a store earns from day-ahead, real-time and reserve markets together."""
