"""The `axislife` command. Its modules import what is heavy only inside the command that needs it."""
