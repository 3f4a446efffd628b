"""Against a local agent that pages a day of the NIST observations by the protocol's rules."""

import threading
from contextlib import nullcontext
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import groupby
from urllib.parse import parse_qsl, urlsplit

import pytest

import axislife
from axislife.streams.fleet import parse_fleet
from deploy.servers.common import free_port
from support.live import axes_in, connected
from support.plant import wait_until

TAGS = {"Xabs": "Position", "Zabs": "Position", "Xpos": "Position", "Xload": "Load", "Zload": "Load"}


class Agent:
    """`observations` are (time, name, value), numbered from 1. Those before `first` have left its buffer."""

    error = '<Error errorCode="{}">no</Error>'

    def __init__(self, port, instance, observations, first=1):
        self.instance, self.observations, self.first, self.asked_from = instance, observations, first, 0
        agent = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                wants_xml = "xml" in self.headers["Accept"]
                body = agent.answer(url.path, dict(parse_qsl(url.query))) if wants_xml else "{}"
                self.send_response(400 if "MTConnectError" in body else 200)
                self.end_headers()
                self.wfile.write(body.encode())

            def log_message(self, *arguments):
                pass

        self._server = HTTPServer(("127.0.0.1", port), Handler)

    def answer(self, path, query):
        numbered, end = list(enumerate(self.observations, 1)), len(self.observations) + 1
        if path == "/Mazak01/current":
            chosen, following = {name: (n, (t, name, v)) for n, (t, name, v) in numbered}.values(), end
        elif path == "/Mazak01/sample" and self.first <= (start := int(query["from"])) <= end:
            chosen = numbered[start - 1 : start - 1 + int(query["count"])]
            following, self.asked_from = start + len(chosen), start
        else:
            code = "OUT_OF_RANGE" if path.startswith("/Mazak01/") else "NO_DEVICE"
            return f"<MTConnectError><Errors>{self.error.format(code)}</Errors></MTConnectError>"
        streams = "".join(
            f'<ComponentStream component="Linear" name="{axis}"><Samples>'
            + "".join(
                f'<{TAGS[name]} dataItemId="{name}1" name="{name}" timestamp="{t}" sequence="{n}">{v}</{TAGS[name]}>'
                for n, (t, name, v) in group
            )
            + "</Samples></ComponentStream>"
            for axis, group in groupby(sorted(chosen, key=lambda item: item[1][1]), lambda item: item[1][1][0])
        )
        return (
            f'<MTConnectStreams><Header instanceId="{self.instance}" bufferSize="131072" firstSequence="{self.first}" '
            f'lastSequence="{end - 1}" nextSequence="{following}"/>'
            f'<Streams><DeviceStream name="Mazak01">{streams}</DeviceStream></Streams></MTConnectStreams>'
        )

    def wait_until_read(self):
        wait_until(lambda: self.asked_from > len(self.observations))

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()


@pytest.fixture
def case(shared):
    port = free_port()
    source = f"    source: {{mtconnect: 'http://127.0.0.1:{port}', interval: 50 ms}}\n    axes:"
    fleet = parse_fleet((shared / "cases/nist-mazak.yaml").read_text().replace("    axes:", source))
    lines = (shared / "recordings/nist-mazak/Mazak01-20180213-20180214.txt").read_text().splitlines()
    day = [tuple(cells) for line in lines if len(cells := line.split("|")) == 3 and cells[1] in TAGS]
    return port, fleet, day[:12_000]


def assert_as_if_logged(folder, fleet, observations):
    (folder / "log.txt").write_text("".join("|".join(cells) + "\n" for cells in observations))
    expected = axislife.analyze(folder / "log.txt", fleet).axes
    wait_until(lambda: [axis.samples for axis in axes_in(folder, fleet)] == [axis.samples for axis in expected])
    for found, logged in zip(axes_in(folder, fleet), expected, strict=True):
        assert logged.travel_km > 0.005
        assert (found.travel_km, found.gaps) == (pytest.approx(logged.travel_km, rel=1e-6), logged.gaps)
        assert found.covered_hours == pytest.approx(logged.covered_hours, rel=1e-3)


def outage_after(observations):
    newest = datetime.fromisoformat(max(time for time, _, _ in observations))
    return [((newest + timedelta(microseconds=1)).isoformat(), name, "UNAVAILABLE") for name in TAGS]


def test_lost_connections_and_our_own_restart_lose_nothing_that_the_agent_still_has(case, tmp_path):
    port, fleet, day = case
    with connected(fleet, tmp_path):
        for stop in 4000, 8000:
            with Agent(port, 1, day[:stop]) as agent:
                agent.wait_until_read()
    with Agent(port, 1, day, first=7000), connected(fleet, tmp_path):
        assert_as_if_logged(tmp_path, fleet, day)


@pytest.mark.parametrize("restarted", [False, True], ids=["overrun", "new instance"])
def test_what_the_agent_no_longer_has_is_a_gap(case, tmp_path, restarted):
    port, fleet, day = case
    with connected(fleet, tmp_path):
        with Agent(port, 1, day[:4000]) as agent:
            agent.wait_until_read()
            if not restarted:
                agent.first, agent.observations = 6001, day
                agent.wait_until_read()
        # A new instance numbers old observations anew.
        with Agent(port, 2, day[3000:3500] + day[6000:]) if restarted else nullcontext():
            assert_as_if_logged(tmp_path, fleet, day[:4000] + outage_after(day[:4000]) + day[6000:])


class BusyAgent(Agent):
    """Its buffer is full: with each request, 40 new observations push out as many old ones."""

    def __init__(self, port, day, error):
        super().__init__(port, 1, day[:3000])
        self._day, self.error, self.starts = day, error, []

    def answer(self, path, query):
        if len(self.observations) < len(self._day):
            self.first, self.observations = self.first + 40, self._day[: len(self.observations) + 40]
        answer = super().answer(path, query)
        self.starts += [self.asked_from] if self.asked_from else []
        return answer


@pytest.mark.parametrize(
    "error", [Agent.error, '<OutOfRange errorCode="{}"><ErrorMessage>no</ErrorMessage></OutOfRange>'], ids=["1", "2.6"]
)
def test_a_busy_agent_whose_buffer_is_full_is_read_from_near_its_start(case, tmp_path, error):
    port, fleet, day = case
    with BusyAgent(port, day[:4000], error) as agent, connected(fleet, tmp_path):
        wait_until(lambda: agent.asked_from > 4000)
        assert agent.starts[0] < 400
        assert_as_if_logged(tmp_path, fleet, day[agent.starts[0] - 1 : 4000])
