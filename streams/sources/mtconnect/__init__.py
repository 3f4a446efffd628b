"""MTConnect: SHDR lines and XML documents to observations, and observations to frames."""
