"""Kept samples: how they are stored, and how all that came for a bucket becomes one row for each instant."""
