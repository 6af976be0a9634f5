"""For `offering`: the perfect-foresight bound on many days at once, and the value at risk."""
