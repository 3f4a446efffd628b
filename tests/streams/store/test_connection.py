import getpass
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from sqlalchemy import make_url

from axislife.models.errors import InputError
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store
from deploy.servers.common import LOOPBACK, free_port
from support.ledger import LATER
from support.live import listens
from support.motion import frame, make_fleet
from support.plant import wait_until


def test_another_programs_file_is_refused_as_it_is_and_ours_logs_ahead(tmp_path):
    with closing(sqlite3.connect(tmp_path / "theirs.db")) as file:
        file.execute("CREATE TABLE recipes (name)")
    before = (tmp_path / "theirs.db").read_bytes()
    with pytest.raises(InputError, match="another program's"):
        open_store(tmp_path / "theirs.db")
    assert (tmp_path / "theirs.db").read_bytes() == before
    with open_store(tmp_path / "ours.db") as store, store.reading() as connection:
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"


@pytest.fixture
def behind_pgbouncer(postgres_url, tmp_path):
    if not (program := shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")):
        pytest.skip("needs the program pgbouncer")
    url, port = make_url(postgres_url), free_port()
    (tmp_path / "pgbouncer.ini").write_text(
        f"[databases]\n* = host={url.host} port={url.port} user={url.username} password={url.password}\n"
        f"[pgbouncer]\nlisten_addr = {LOOPBACK}\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
        "pool_mode = transaction\ndefault_pool_size = 1\n"
    )
    user = ["--user", "nobody"] if getpass.getuser() == "root" else []
    with subprocess.Popen([program, "--quiet", *user, tmp_path / "pgbouncer.ini"]) as process:
        try:
            wait_until(lambda: listens(port))
            yield url.set(port=port).render_as_string(False)
        finally:
            process.terminate()


def test_two_writers_share_one_connection_of_pgbouncer_in_transaction_mode(behind_pgbouncer):
    fleet = make_fleet()
    with open_store(behind_pgbouncer) as one, open_store(behind_pgbouncer) as other:
        for second in range(20):
            Recorder((one, other)[second % 2], fleet).record([frame([second], x=second / 100)])
        assert project(one, fleet, LATER).axes[0].travel_km * 1000 == pytest.approx(0.19)
