"""Policies for a plant that has offered a day ahead, and settles its deviations."""
