"""`push`, the dashboards and the alert rule in a real Grafana. It needs Docker."""

import secrets
import time
from pathlib import Path

import httpx
import pytest
import yaml
from sqlalchemy import make_url

from axislife.services.web.grafana import data_source, push
from deploy.servers.common import LOOPBACK, free_port
from support.grafana import BOARDS, choose, queries, with_variables
from support.servers import has_docker

ROOT = Path(__file__).parents[2]
IMAGE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["grafana"]["image"]

pytestmark = pytest.mark.skipif(not has_docker(), reason="needs Docker, to run Grafana")


@pytest.fixture(scope="module")
def grafana(demo_url, reader):
    """A client of the container, which shares the host's network to reach the database on loopback."""
    from testcontainers.core.container import DockerContainer

    store, port, password = make_url(demo_url), free_port(), secrets.token_hex(16)
    container = DockerContainer(IMAGE).with_kwargs(network_mode="host")
    container.with_envs(
        GF_SERVER_HTTP_ADDR=LOOPBACK, GF_SERVER_HTTP_PORT=str(port), GF_SECURITY_ADMIN_PASSWORD=password
    )
    container.with_volume_mapping(str(ROOT / "dashboards/alerting"), "/etc/grafana/provisioning/alerting")
    with container, httpx.Client(base_url=f"http://{LOOPBACK}:{port}", auth=("admin", password), timeout=30) as client:
        deadline = time.monotonic() + 120
        while container.exec(["wget", "-qO-", f"http://{LOOPBACK}:{port}/api/health"]).exit_code:
            assert time.monotonic() < deadline, "Grafana did not become ready"
            time.sleep(1)
        account = client.post("/api/serviceaccounts", json={"name": "push", "role": "Admin"}).json()
        token = client.post(f"/api/serviceaccounts/{account['id']}/tokens", json={"name": "push"}).json()["key"]
        database = f"postgresql://{reader.info.user}@{store.host}:{store.port}/{store.database}?sslmode=disable"
        for _ in range(2):
            push(f"http://{LOOPBACK}:{port}", token, data_source(database, reader.info.password))
        yield client


@pytest.mark.parametrize("name", BOARDS)
def test_grafana_keeps_the_dashboard_and_runs_its_queries(grafana, reader, name):
    board = grafana.get(f"/api/dashboards/uid/{BOARDS[name]['uid']}").raise_for_status().json()["dashboard"]
    assert len(board["panels"]) == len(BOARDS[name]["panels"])
    # Variables are the browser's job, and macros the server's.
    values = choose(board, lambda sql, values: reader.execute(with_variables(sql, values)))
    for title, target in queries(board):
        query = target | {"rawSql": with_variables(target["rawSql"], values)}
        reply = grafana.post("/api/ds/query", json={"from": "now-30d", "to": "now", "queries": [query]}).json()
        assert not reply["results"][target["refId"]].get("error"), title


def test_grafana_takes_the_alert_rule(grafana):
    assert [rule["uid"] for rule in grafana.get("/api/v1/provisioning/alert-rules").json()] == ["axislife-silent"]
