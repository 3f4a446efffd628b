"""The forms that controllers and their tools write, one module for each."""
