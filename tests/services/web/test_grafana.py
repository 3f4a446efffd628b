"""`grafana push` against a small server that follows Grafana's HTTP API, and the read-only role's command."""

import json
import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from sqlalchemy import make_url

from axislife.models.errors import AxislifeError, InputError, Outage
from axislife.services.web.grafana import data_source, push
from deploy.servers.common import free_port
from support.cli import axislife, axislife_json
from support.grafana import BOARDS, connect_as, new_role

DATABASE = "postgresql://reader@db.plant/axislife"
SOURCE = data_source(DATABASE, "pass word")


class Grafana(BaseHTTPRequestHandler):
    """It lives under /grafana. Its tokens are `admin` and `viewer`."""

    def answer(self):
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length") or 0)) or "null")
        ours = self.path.startswith("/grafana/api/")
        status, reply = self.handle_api(self.path.split("/")[3:], body) if ours else (200, None)
        self.send_response(status)
        self.send_header("Content-Type", "application/json" if ours else "text/html")
        self.end_headers()
        self.wfile.write(json.dumps(reply).encode() if ours else b"<h1>Sign in</h1>")

    do_GET = do_POST = do_PUT = answer

    def handle_api(self, path, body):
        held, token = self.server.held, self.headers["Authorization"].removeprefix("Bearer ")
        if token not in ("admin", "viewer"):
            return 401, {"message": "Invalid API key"}
        if token == "viewer" and self.command != "GET":
            return 403, {"message": "Access denied"}
        match self.command, *path:
            case "GET", "datasources", "uid", uid, "health":
                if held["datasources", uid]["url"] == "db.plant:5432":
                    return 200, {"status": "OK", "message": "Database Connection OK"}
                return 400, {"status": "ERROR", "message": "connection refused"}
            case ("GET", "folders" as kind, uid) | ("GET", "datasources" as kind, "uid", uid):
                return (200, held[kind, uid]) if (kind, uid) in held else (404, {"message": "not found"})
            case "POST", ("folders" | "datasources") as kind:
                if (kind, body["uid"]) in held:
                    return 409, {"message": "already exists"}
                held[kind, body["uid"]] = body
            case "PUT", "datasources", "uid", uid:
                held["datasources", uid] = body
            case "GET", "v1", "provisioning", "alert-rules", uid:
                return (200, held["rules", uid]) if ("rules", uid) in held else (404, {})
            case ("POST" | "PUT") as method, "v1", "provisioning", "alert-rules", *uid:
                needed = {"title", "condition", "data", "for", "noDataState", "execErrState", "ruleGroup"}
                if not needed <= body.keys() or ("folders", body["folderUID"]) not in held:
                    return 400, {"message": "invalid alert rule"}
                if (("rules", body["uid"]) in held) != (method == "PUT" and uid == [body["uid"]]):
                    return 409, {"message": "conflict"}
                held["rules", body["uid"]] = body
            case "POST", "dashboards", "db":
                key = "dashboards", body["dashboard"]["uid"]
                if ("folders", body["folderUid"]) not in held or (key in held and not body.get("overwrite")):
                    return 412, {"message": "precondition failed"}
                held[key] = body["dashboard"]
            case _:
                return 404, {"message": "Not found"}
        return 200, body

    def log_message(self, *_):
        pass


@pytest.fixture
def grafana():
    with HTTPServer(("127.0.0.1", 0), Grafana) as server:
        server.held, server.url = {}, f"http://127.0.0.1:{server.server_port}/grafana"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


def test_pushing_again_replaces_what_is_there(grafana, tmp_path):
    push(grafana.url + "/", "admin", SOURCE)
    (tmp_path / "token").write_text("admin\n")
    secrets = {"AXISLIFE_GRAFANA_TOKEN_FILE": str(tmp_path / "token"), "AXISLIFE_READER_PASSWORD": "new"}
    told = axislife_json("grafana", "push", "--url", grafana.url, "--database", DATABASE, env=os.environ | secrets)
    assert told["dashboards"] == [board["title"] for board in BOARDS.values()]
    assert grafana.held.pop(("rules", "axislife-silent"))["data"][0]["datasourceUid"] == SOURCE["uid"]
    assert grafana.held == {
        ("folders", "axislife"): {"title": "axislife", "uid": "axislife"},
        ("datasources", "axislife"): SOURCE | {"secureJsonData": {"password": "new"}},
        **{("dashboards", board["uid"]): board for board in BOARDS.values()},
    }


def test_a_bad_token_or_address_is_named(grafana):
    for url, token, message in [
        (grafana.url, "wrong", "refuses the token"),
        (grafana.url, "viewer", "may not make the folder"),
        (grafana.url.removesuffix("/grafana"), "admin", "does not answer as Grafana"),
        (grafana.url.removeprefix("http://"), "admin", "--url has the form"),
        ("http://127.0.0.1:port", "admin", "--url has the form"),
    ]:
        with pytest.raises(InputError, match=message):
            push(url, token, SOURCE)
    assert not grafana.held
    with pytest.raises(Outage, match=r"out of reach: .*refused"):
        push(f"http://127.0.0.1:{free_port()}", "admin", SOURCE)


def test_a_database_that_grafana_cannot_reach_is_a_failure(grafana):
    with pytest.raises(AxislifeError, match=r"could not reach the database.*connection refused"):
        push(grafana.url, "admin", data_source("postgresql://reader@other/axislife", "word"))


@pytest.mark.parametrize("database", ["plant.db", "postgresql://db/plant", "postgresql://owner:hunter2@db/plant"])
def test_a_database_address_of_the_wrong_form_is_refused_unquoted(database):
    with pytest.raises(InputError, match="--database has the form") as raised:
        data_source(database, "word")
    assert "hunter2" not in str(raised.value)


def test_without_the_extra_the_message_names_it(grafana, monkeypatch):
    monkeypatch.setitem(sys.modules, "grafana_client", None)
    with pytest.raises(InputError, match=r"axislife\[grafana\]"):
        push(grafana.url, "admin", SOURCE)


def test_migrate_makes_the_role_and_later_changes_its_password(postgres_url):
    with new_role(postgres_url) as role:
        command = "migrate", "--store", postgres_url, "--reader", role
        assert "AXISLIFE_READER_PASSWORD" in axislife(*command, expect=2).stderr
        for password in "first", "it's 100 %s; --":
            axislife(*command, env=os.environ | {"AXISLIFE_READER_PASSWORD": password})
            with connect_as(postgres_url, role, password) as connection:
                assert connection.execute("SELECT count(*) FROM report_parts").fetchone() == (0,)


def test_the_stores_own_user_is_not_made_a_reader(postgres_url, tmp_path):
    url = make_url(postgres_url)
    environment = os.environ | {"AXISLIFE_READER_PASSWORD": url.password}
    for store, message in (postgres_url, "can reach the tables"), (tmp_path / "store.db", "Only a postgresql"):
        done = axislife("migrate", "--store", store, "--reader", url.username, env=environment, expect=2)
        assert message in " ".join(done.stderr.split())
