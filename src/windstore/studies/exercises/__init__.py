"""Fresh instances of a lesson, with their answers."""
