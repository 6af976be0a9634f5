"""For `balancing`: policy iteration, for the paper's chain and for the real system."""
