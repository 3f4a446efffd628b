"""What the web page and the HTML report share: charts, templates and styles."""
