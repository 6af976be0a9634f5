"""A plant that bids energy and reserve a day ahead, and then trades in real time within its awards."""
