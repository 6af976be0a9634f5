"""What day-ahead offers would really have earned."""
