"""Getting an axis's readings in: recordings, duty cycles, live sources and a first fleet file."""
