import pytest

from axislife.streams.sources.files import content
from support.recordings import Reader


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path)


@pytest.fixture(params=[content.BLOCK_BYTES, 100], ids=["one block", "many blocks"])
def any_block_size(request, monkeypatch):
    monkeypatch.setattr(content, "BLOCK_BYTES", request.param)
