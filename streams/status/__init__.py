"""Projections of the ledger, and the status tables that keep them for quick reading."""
