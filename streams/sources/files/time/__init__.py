"""How a file tells the time."""
