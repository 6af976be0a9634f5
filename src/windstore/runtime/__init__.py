"""What knows no energy: processes, clusters, progress, limits, safe writing, and the bundled files."""
