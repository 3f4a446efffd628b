import pytest

from support.counting import write_fleet
from support.plant import StreamingPlant


@pytest.fixture
def plant(kafka_address, postgres_url, tmp_path):
    with StreamingPlant(kafka_address, postgres_url, tmp_path) as plant:
        yield write_fleet(plant)
