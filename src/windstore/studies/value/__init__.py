"""What storage would have earned, and how much of that a policy could have captured."""
