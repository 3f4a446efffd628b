"""On an asyncua server."""

import os
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import pytest
from asyncua import ua
from asyncua.server.internal_server import InternalServer
from asyncua.sync import Server

from axislife.streams.sources.live import intake, opcua
from deploy.servers.common import free_port
from support.live import axes_in, connected, write_certificate
from support.motion import make_fleet
from support.plant import wait_until

POLICIES = {
    "none": ua.SecurityPolicyType.NoSecurity,
    "sign": ua.SecurityPolicyType.Basic256Sha256_Sign,
    "sign_and_encrypt": ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt,
}


@pytest.fixture(scope="module", autouse=True)
def standard_nodes_made_once(tmp_path_factory):
    """Each server would take seconds over them. The workers of a test run share the first that are finished."""
    own, make = tmp_path_factory.mktemp("opcua"), InternalServer.load_standard_address_space
    made = own.parents["PYTEST_XDIST_WORKER" in os.environ] / "standard-nodes"

    async def load(server, _):
        if made.exists():
            server.aspace.load_aspace_shelf(made / "nodes")
        else:
            await make(server, own / "nodes")
            with suppress(OSError):
                own.rename(made)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(InternalServer, "load_standard_address_space", load)
        yield


@contextmanager
def controller(address, folder, position, security="none"):
    """Gives what moves its one axis."""
    server = Server()
    server.set_endpoint(address)
    server.set_security_policy([POLICIES[security]])
    if security != "none":
        server.load_certificate(str(folder / "server.pem"))
        server.load_private_key(str(folder / "server-key.pem"))
    node = server.nodes.objects.add_variable(
        "ns=1;s=X", "X", position if isinstance(position, list) else float(position)
    )

    def move(*positions, status=ua.StatusCodes.Good, stamped=True):
        for value in positions:
            time.sleep(0.05)
            stamp = datetime.now(UTC) if stamped else None
            node.write_value(ua.DataValue(ua.Variant(value), ua.StatusCode(status), stamp))

    move.stall = lambda seconds: server.tloop.loop.call_soon_threadsafe(time.sleep, seconds)
    with server:
        yield move


def fleet_on(address, node="ns=1;s=X", **keys):
    return make_fleet(machine={"sampling": "on_change", "source": {"opcua": address, "nodes": {"x": node}, **keys}})


@pytest.fixture
def address():
    return f"opc.tcp://127.0.0.1:{free_port()}"


def test_bad_status_and_a_restart_are_gaps_but_a_standstill_is_covered(address, tmp_path, connections, monkeypatch):
    monkeypatch.setattr(intake, "HEARTBEAT", 2.0)
    monkeypatch.setattr(intake, "HEARTBEAT_MARGIN", 1.0)
    fleet = fleet_on(address)

    def axis():
        return axes_in(tmp_path, fleet)[0]

    with connected(fleet, tmp_path):
        with controller(address, tmp_path, 0) as move:
            wait_until(lambda: axis().samples)
            move(0.01, 0.02, 0.03)
            move(0.5, status=ua.StatusCodes.BadSensorFailure)
            move(0.10, 0.11, stamped=False)
            moved = datetime.now(UTC)
            wait_until(lambda: ((axis().last_sample or moved) - moved).total_seconds() > 0.9)
            assert (axis().gaps, axis().travel_km * 1000) == (1, pytest.approx(0.04))
        with controller(address, tmp_path, 0.7) as move:
            wait_until(lambda: axis().gaps == 2)
            move(0.71, 0.72)
            wait_until(lambda: axis().travel_km * 1000 > 0.059)
    assert (axis().gaps, axis().travel_km * 1000, connections()) == (2, pytest.approx(0.06), 2)


@pytest.mark.parametrize("security", ["sign", "sign_and_encrypt"])
def test_a_secure_session_works_only_with_the_servers_own_certificate(address, tmp_path, security, caplog, monkeypatch):
    monkeypatch.setattr(opcua, "PATIENCE", 2)  # The server leaves a stranger without an answer.
    for name in "server", "client", "stranger":
        write_certificate(tmp_path, name)
    keys = {"security": security, "certificate": "client.pem", "private_key": "client-key.pem"}
    fleet = fleet_on(address, server_certificate="server.pem", **keys)
    with controller(address, tmp_path, 0, security) as move:
        with connected(fleet_on(address, server_certificate="stranger.pem", **keys), tmp_path):
            wait_until(lambda: "Trying again" in caplog.text)
        assert axes_in(tmp_path, fleet)[0].samples == 0
        with connected(fleet, tmp_path):
            wait_until(lambda: axes_in(tmp_path, fleet)[0].samples)
            move(0.01, 0.02)
            wait_until(lambda: axes_in(tmp_path, fleet)[0].travel_km == pytest.approx(2e-5))


def test_a_node_that_does_not_exist_is_named(address, tmp_path, caplog):
    with controller(address, tmp_path, 0), connected(fleet_on(address, "ns=1;s=Y"), tmp_path):
        assert wait_until(lambda: "the node of 'x' cannot be subscribed to: BadNodeIdUnknown" in caplog.text)


def test_an_element_of_an_array_is_read_and_a_slow_answer_keeps_the_connection(address, tmp_path, connections):
    source = {"opcua": address, "nodes": {"x": "ns=1;s=X"}}
    signals = {"position": {"name": "x", "unit": "m", "element": 1}}
    fleet = make_fleet(machine={"sampling": "on_change", "source": source}, signals=signals)
    with controller(address, tmp_path, [9.0, 0.0]) as move, connected(fleet, tmp_path):
        wait_until(lambda: axes_in(tmp_path, fleet)[0].samples)
        move.stall(2.5)
        move([9.0, 0.01], [9.0, 0.02])
        wait_until(lambda: axes_in(tmp_path, fleet)[0].travel_km == pytest.approx(2e-5))
    assert (connections(), axes_in(tmp_path, fleet)[0].gaps) == (1, 0)
