"""What knows the `auction` model."""
