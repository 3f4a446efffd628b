"""The shape of what the accumulator gives and the ledger keeps: sums by period, and wear maps."""
