"""From one axis's samples to sums per time bucket, in a compiled loop."""
