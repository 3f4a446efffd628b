import logging

import pytest


@pytest.fixture
def connections(caplog):
    """Tells how often a source has connected."""
    caplog.set_level(logging.INFO, "axislife")
    return lambda: caplog.text.count("connected to")
