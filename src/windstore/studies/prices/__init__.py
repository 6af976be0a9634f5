"""What energy and reserve are worth at each bus."""
