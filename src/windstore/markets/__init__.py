"""What a plant trades in: the calendar, what is known when, reserve products, the replay and its ledger."""
