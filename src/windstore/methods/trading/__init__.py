"""For `trading`: a day that is compiled once, and what its awards ask of the plant."""
