"""Policies for a system that schedules generation around a store."""
