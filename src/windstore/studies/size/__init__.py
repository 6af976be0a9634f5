"""How large to build the store."""
