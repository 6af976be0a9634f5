"""For `reserve_bidding`: the calls that a solver leaves undecided."""
