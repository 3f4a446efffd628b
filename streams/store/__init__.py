"""The database: one SQLite file, or PostgreSQL with TimescaleDB, under one schema."""

from axislife.streams.store.connection import Store, open_store

__all__ = ["Store", "open_store"]
