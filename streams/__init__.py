"""From samples to stored sums: frames, sources, the accumulator, the ledger and the Kafka worker."""
