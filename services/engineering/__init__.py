"""What a figure rests on, and which part would do."""
