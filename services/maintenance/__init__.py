"""Planning the work: the log, alerts and reports."""
