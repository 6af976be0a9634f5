"""What knows one model, in a folder of its name: its fast exact algorithms, and the tidying of its solution."""
