"""A first fleet file, from what recordings and lists of parts show."""
