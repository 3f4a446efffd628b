"""A first fleet file, from what a recording shows."""
