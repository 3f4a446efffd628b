"""Tables of any form: finding their header and columns, and turning their rows into frames."""
