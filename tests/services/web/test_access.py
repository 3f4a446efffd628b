import re
import time

import httpx
import pytest

from axislife.models.errors import InputError
from axislife.services.web.access import SESSION_SECONDS, Right, Tokens
from axislife.streams.wire import MAX_BODY_BYTES
from support.cli import axislife
from support.web import serving, write_plant

READ, WRITE = "r" * 20, "w" * 20
TOKENS = {"AXISLIFE_READ_TOKEN": READ, "AXISLIFE_WRITE_TOKEN": WRITE}
ENTRY = {"action": "inspect", "subject": "m"}


@pytest.mark.parametrize(("token", "expected"), [("x", (401, 401)), (READ, (200, 403)), (WRITE, (200, 200))])
def test_each_token_gives_its_own_right_by_header_and_by_login(connect, token, expected):
    by_header, by_login = connect(**TOKENS), connect(**TOKENS)
    by_header.headers["Authorization"] = f"Bearer {token}"
    by_login.post("/login", data={"token": token})
    for client in by_header, by_login:
        answers = client.get("/api/status"), client.post("/api/events", json=ENTRY)
        assert tuple(answer.status_code for answer in answers) == expected
    assert token == "x" or token not in str(by_login.cookies)


def test_without_a_token_only_health_and_login_answer(connect):
    client = connect(**TOKENS)
    assert client.get("/health").json() == {"status": "ok"}
    assert {client.get(path).url.path for path in ("/", "/round", "/docs", "/part?id=m/X/guide")} == {"/login"}
    assert client.get("/calendar.ics").status_code == 401


def test_the_calendar_key_opens_the_calendar_alone(connect):
    client = connect(**TOKENS)
    key = re.search(r"key=\w+", client.get("/reports", headers={"Authorization": f"Bearer {READ}"}).text)[0]
    assert client.get(f"/calendar.ics?{key}").text.startswith("BEGIN:VCALENDAR")
    assert client.get(f"/api/status?{key}").status_code == 401


def test_a_session_cannot_be_prolonged_and_ends(monkeypatch):
    tokens = Tokens.from_environment(TOKENS)
    session, later = tokens.session(Right.READ), time.time() + SESSION_SECONDS + 1
    assert (tokens.right_of_session(session), tokens.right_of_session(f"9{session}")) == (Right.READ, 0)
    monkeypatch.setattr(time, "time", lambda: later)
    assert tokens.right_of_session(session) == Right.NONE


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.invalid"},
        {"Origin": "http://localhost:3000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "rebound.invalid", "Origin": "http://rebound.invalid"},
    ],
)
def test_another_sites_page_cannot_write(client, headers):
    assert client.post("/log", data=ENTRY, headers=headers).status_code == 403
    assert client.get("/api/events").json() == []


@pytest.mark.parametrize("back", ["//other.invalid", "/\\other.invalid", "http://other.invalid", "/?a\r\nb"])
def test_a_form_never_leads_to_another_site(client, back):
    assert client.post("/undo/1", data={"back": back}, follow_redirects=False).headers["location"] == "/"


@pytest.mark.parametrize(
    "environment",
    [{"AXISLIFE_READ_TOKEN": "short"}, TOKENS | {"AXISLIFE_READ_TOKEN": WRITE}, {"AXISLIFE_READ_TOKEN_FILE": "."}],
)
def test_unsafe_tokens_are_refused(environment):
    with pytest.raises(InputError):
        Tokens.from_environment(environment)


def test_an_open_address_without_tokens_is_refused(tmp_path):
    assert "AXISLIFE_WRITE_TOKEN" in axislife("serve", "--host", "0.0.0.0", expect=2, cwd=tmp_path).stderr


def test_the_real_server_reads_a_token_file_limits_bodies_and_follows_edits(tmp_path):
    fleet, store = write_plant(tmp_path)
    (secret := tmp_path / "token").write_text(f"{WRITE}\n")
    with (
        serving("--fleet", fleet, "--store", store, AXISLIFE_WRITE_TOKEN_FILE=str(secret)) as address,
        httpx.Client(
            base_url=address, headers={"Authorization": f"Bearer {WRITE}"}, trust_env=False, timeout=60
        ) as client,
    ):
        for body in b" " * (MAX_BODY_BYTES + 1), iter([b" " * MAX_BODY_BYTES, b" "]):
            assert client.post("/api/telemetry", content=body).status_code == 413
        fleet.write_text(fleet.read_text().replace("id: m\n", "id: mill\n"))
        end = time.monotonic() + 30
        while client.get("/api/status?id=mill").is_error:
            assert time.monotonic() < end
            time.sleep(0.2)
