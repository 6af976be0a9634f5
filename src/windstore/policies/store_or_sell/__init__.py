"""Policies for a plant that sells at one price: in each period, store the energy or sell it."""
