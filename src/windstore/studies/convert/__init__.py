"""A MATPOWER case as a `.dat` file to edit."""
