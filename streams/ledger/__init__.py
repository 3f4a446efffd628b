"""The ledger: sums per axis and time bucket, in which each instant counts once."""
