"""Fleet reports as HTML, xlsx and CSV, and a calendar of due dates."""
