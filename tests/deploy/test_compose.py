"""The compose deployment, as far as it can be checked without an engine."""

import re
import secrets
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest
import typer
import yaml
from sqlalchemy import make_url

from axislife.services.cli.main import app
from axislife.services.recording.connecting import default_spool
from axislife.services.web.access import Tokens
from axislife.streams.fleet import load_fleet
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.present import present_status
from axislife.streams.store import open_store
from axislife.streams.store.reader import grant_reader
from deploy.first_start import APP_USER, make_secrets
from deploy.store_owner import hand_over
from support.grafana import connect_as, new_role
from support.motion import frame, make_fleet
from support.servers import KAFKA_IMAGE, TIMESCALE_IMAGE

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
DOCKERFILE = (ROOT / "deploy/Dockerfile").read_text()


def mounts(service):
    volumes = (re.sub(r"\$\{\w+:-(.*?)\}", r"\1", volume) for volume in service.get("volumes", []))
    return {volume.split(":")[1]: volume.split(":")[0] for volume in volumes}


def first_start(folder):
    subprocess.run([sys.executable, ROOT / "deploy/first_start.py", folder / "secrets", folder / "plant"], check=True)
    return {path: path.read_text() for path in folder.rglob("*") if path.is_file()}


def test_the_first_start_makes_secrets_and_a_fleet_and_the_second_keeps_them(tmp_path):
    made = first_start(tmp_path)
    assert len(set(made.values())) == len(made)
    assert load_fleet(tmp_path / "plant/fleet.yaml").machines
    assert stat.S_IMODE((tmp_path / "secrets/store/pgpass").stat().st_mode) == 0o400
    files = {name: f"{tmp_path}{path}" for name, path in SERVICES["serve"]["environment"].items()}
    assert len(Tokens.from_environment(files).by_right) == 2
    (tmp_path / "plant/fleet.yaml").write_text("edited")
    assert first_start(tmp_path) == made | {tmp_path / "plant/fleet.yaml": "edited"}


def test_libpq_takes_the_password_from_the_file(tmp_path, postgres_server):
    url = make_url(postgres_server)
    (tmp_path / "store").mkdir()
    (tmp_path / "store/password").write_text(url.password)
    make_secrets(tmp_path)
    passfile = tmp_path / "store/pgpass"
    passfile.chmod(0o600)
    passfile.write_text(passfile.read_text().replace(":axislife:", f":{url.username}:"))
    with psycopg.connect(host=url.host, port=url.port, user=url.username, passfile=str(passfile)) as connection:
        assert connection.pgconn.used_password


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_has_its_mounts_and_secrets_and_listens_on_loopback(name, tmp_path):
    service = SERVICES[name]
    make_secrets(tmp_path / "secrets")
    for source in mounts(service).values():
        assert source in COMPOSE["volumes"] or (ROOT / source).is_dir()
    for variable, value in service.get("environment", {}).items():
        if re.search("PASS|TOKEN|SECRET", variable):
            folder = value.rpartition("/")[0]
            assert Path(f"{tmp_path}{value}").is_file()
            assert mounts(service)[folder] == mounts(SERVICES["first-start"])[folder]
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
    for other, wait in service.get("depends_on", {}).items():
        assert ("healthcheck" in SERVICES[other]) == (wait["condition"] == "service_healthy")


@pytest.mark.parametrize("name", [name for name in SERVICES if "command" in SERVICES[name]])
def test_the_command_line_takes_each_services_command(name, monkeypatch):
    for variable, value in SERVICES[name]["environment"].items():
        monkeypatch.setenv(variable, value)
    command, *arguments = SERVICES[name]["command"]
    assert not typer.main.get_command(app).commands[command].make_context(command, arguments).args


def test_images_are_pinned_to_those_that_the_tests_use():
    assert (SERVICES["kafka"]["image"], SERVICES["timescaledb"]["image"]) == (KAFKA_IMAGE, TIMESCALE_IMAGE)
    for image in SERVICES["grafana"]["image"], *re.findall(r"^FROM (\S+)", DOCKERFILE, re.MULTILINE):
        assert re.search(r":\d+\.\d+\.\d+", image)


def test_the_image_gets_the_files_that_it_copies_and_is_not_root():
    allowed = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    copied = [source for line in re.findall(r"^COPY (?!--)(.*)", DOCKERFILE, re.M) for source in line.split()[:-1]]
    assert sorted(copied) == sorted(allowed)
    assert all((ROOT / source).exists() for source in copied)
    assert f"USER {APP_USER}:" in DOCKERFILE


def test_workers_can_be_scaled():
    assert not {"ports", "container_name"} & SERVICES["worker"].keys()


def test_one_service_builds_the_image_and_only_the_setup_has_the_superusers_password():
    assert [name for name, service in SERVICES.items() if "build" in service] == ["first-start"]
    holders = {name for name, service in SERVICES.items() if "store-secrets" in mounts(service).values()}
    assert holders == {"first-start", "timescaledb", "store-owner"}


def test_the_server_keeps_its_spool_on_a_volume_and_takes_the_plants_secrets(monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", re.search(r"XDG_DATA_HOME=(\S+)", DOCKERFILE)[1])
    assert mounts(SERVICES["serve"])[str(default_spool(Path("/plant/fleet.yaml")).parent)] == "spool"
    assert (ROOT / re.fullmatch(r"\$\{AXISLIFE_SECRETS:-(.*)\}", *SERVICES["serve"]["env_file"])[1]).is_file()


@pytest.mark.parametrize("filled", [False, True], ids=["new", "filled by the superuser"])
def test_the_services_role_is_no_superuser_and_can_do_all_their_work(postgres_url, filled):
    fleet, url, password = make_fleet(), make_url(postgres_url), secrets.token_hex(16)
    if filled:
        with open_store(postgres_url) as store:
            Recorder(store, fleet).record([frame([0, 1], x=[0, 0.1])])
    with new_role(postgres_url) as reader, new_role(postgres_url) as owner:
        for _ in range(2):
            hand_over(postgres_url, owner, password, reader)
        try:
            with open_store(url.set(username=owner, password=password).render_as_string(False)) as store:
                grant_reader(store, reader, password)
                Recorder(store, fleet).record([frame([1, 2], x=[0.1, 0.3])])
                assert present_status(store, fleet).axes[0].travel_km * 1000 == pytest.approx(0.2 + 0.1 * filled)
                with store.reading() as connection:
                    assert connection.exec_driver_sql("SHOW is_superuser").scalar() == "off"
            with connect_as(postgres_url, reader, password) as connection:
                assert connection.execute("SELECT count(*) FROM report_axes").fetchone() == (1,)
        finally:
            with psycopg.connect(postgres_url, autocommit=True) as connection:
                connection.execute(f"REASSIGN OWNED BY {owner} TO {url.username}")


def test_composes_own_parser_takes_the_file():
    if not shutil.which("docker-compose"):
        pytest.skip("needs the program docker-compose, but no engine")
    # Version 1, which Debian has, does not know the project's `name`.
    text = yaml.safe_dump({key: value for key, value in COMPOSE.items() if key != "name"})
    subprocess.run(["docker-compose", "--file", "-", "config", "--quiet"], input=text, text=True, cwd=ROOT, check=True)
