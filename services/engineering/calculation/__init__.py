"""The sections of which `check` and `explain` are made."""
