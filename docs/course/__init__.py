"""The lessons, installed so that `windstore copy --lesson` can turn them into notebooks."""
