"""`start` runs this checkout's servers and writes their addresses to .servers.env; `stop` ends and clears them."""

import hashlib
import sys
from pathlib import Path

from .common import ServerProblem
from .kafka import Kafka
from .timescale import Timescale

CHECKOUT = Path(__file__).resolve().parents[2]
ADDRESSES = CHECKOUT / ".servers.env"


def main(action: str) -> None:
    name = hashlib.sha256(bytes(CHECKOUT)).hexdigest()[:12]
    servers: dict[str, Kafka | Timescale] = {"AXISLIFE_STORE": Timescale(name), "AXISLIFE_KAFKA": Kafka(name)}
    ADDRESSES.unlink(missing_ok=True)
    if action == "stop":
        for server in servers.values():
            server.remove()
        return
    ADDRESSES.touch(0o600)
    for variable, server in servers.items():
        server.start()
        with ADDRESSES.open("a") as file:
            print(f"{variable}={server.address}", file=file)
    print(f"Kafka and TimescaleDB are running. To use them: set -a; . ./{ADDRESSES.name}; set +a")


if sys.argv[1:] not in (["start"], ["stop"]):
    sys.exit("usage: python -m deploy.servers start|stop")
try:
    main(sys.argv[1])
except ServerProblem as problem:
    sys.exit(str(problem))
