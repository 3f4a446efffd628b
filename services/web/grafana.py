"""Puts the folder, the data source, the dashboards and the alert rule into a Grafana that already runs."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

import yaml

from axislife.dashboards import BUILT, SOURCE_TYPE, SOURCE_UID
from axislife.models.errors import AxislifeError, InputError, Outage

FOLDER = "axislife"
SSL_MODES = ("disable", "require", "verify-ca", "verify-full")
TIMEOUT = 30
RULES = BUILT.parent / "alerting" / "axislife.yaml"


def data_source(database: str, password: str) -> dict[str, Any]:
    """`database` is the store as Grafana's server reaches it."""
    form = "--database has the form postgresql://ROLE@HOST:PORT/NAME, with the read-only role and without its password."
    try:
        url = urlsplit(database)
        port = url.port or 5432
    except ValueError:
        raise InputError(form) from None
    name = unquote(url.path.strip("/"))
    if url.scheme not in ("postgresql", "postgres") or not (url.username and url.hostname and name) or url.password:
        raise InputError(form)
    mode = parse_qs(url.query).get("sslmode", ["require"])[-1]
    if mode not in SSL_MODES:
        raise InputError(f"Grafana knows no sslmode '{mode}'. It knows {', '.join(SSL_MODES)}.")
    return {
        "name": SOURCE_UID,
        "uid": SOURCE_UID,
        "type": SOURCE_TYPE,
        "access": "proxy",
        "url": f"{_bracketed(url.hostname)}:{port}",
        "user": unquote(url.username),
        "jsonData": {"database": name, "sslmode": mode, "postgresVersion": 1500, "maxOpenConns": 10},
        "secureJsonData": {"password": password},
    }


def push(address: str, token: str, source: dict[str, Any]) -> list[str]:
    """Creates or replaces each, and returns the dashboards' titles."""
    api = _client(address, token)
    with _explained(address, "make the folder"):
        if not _exists(lambda: api.folder.get_folder(FOLDER), missing=(403, 404)):
            api.folder.create_folder(FOLDER, uid=FOLDER)
    with _explained(address, "save the data source"):
        if _exists(lambda: api.datasource.get_datasource_by_uid(SOURCE_UID), missing=(404,)):
            api.datasource.update_datasource_by_uid(SOURCE_UID, source)
        else:
            api.datasource.create_datasource(source)
    boards = [json.loads(file.read_text(encoding="utf-8")) for file in sorted(BUILT.glob("*.json"))]
    for board in boards:
        with _explained(address, f"save the dashboard {board['title']}"):
            api.dashboard.update_dashboard({"dashboard": board, "folderUid": FOLDER, "overwrite": True})
    for rule in _alert_rules():
        with _explained(address, "save the alert rule, though the dashboards are saved"):
            _save_rule(api, rule)
    with _explained(address, "reach the database, though the dashboards are saved"):
        api.client.GET(f"/datasources/uid/{SOURCE_UID}/health")
    return [board["title"] for board in boards]


def _alert_rules() -> list[dict[str, Any]]:
    """The rules of the provisioning file, as the HTTP API takes them."""
    groups = yaml.safe_load(RULES.read_text(encoding="utf-8"))["groups"]
    return [rule | {"folderUID": FOLDER, "ruleGroup": group["name"]} for group in groups for rule in group["rules"]]


def _save_rule(api: Any, rule: dict[str, Any]) -> None:
    rules = "/v1/provisioning/alert-rules"
    if _exists(lambda: api.client.GET(f"{rules}/{rule['uid']}"), missing=(404,)):
        api.client.PUT(f"{rules}/{rule['uid']}", json=rule)
    else:
        api.client.POST(rules, json=rule)


def _client(address: str, token: str) -> Any:
    try:
        from grafana_client import GrafanaApi
    except ImportError:
        raise InputError("This needs the Grafana extra: pip install 'axislife[grafana]'.") from None
    form = "--url has the form https://HOST[:PORT][/PATH], without a user or password."
    try:
        url = urlsplit(address)
        port = url.port
    except ValueError:
        raise InputError(form) from None
    if url.scheme not in ("http", "https") or not url.hostname or url.username:
        raise InputError(form)
    if not token.isascii():
        raise InputError("A Grafana token has only ASCII characters.")
    prefix = f"{url.path.strip('/')}/".lstrip("/")
    host = _bracketed(url.hostname)
    return GrafanaApi(token, host=host, port=port, url_path_prefix=prefix, protocol=url.scheme, timeout=TIMEOUT)


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _exists(get: Callable[[], object], missing: tuple[int, ...]) -> bool:
    from grafana_client.client import GrafanaException

    try:
        found = get()
    except GrafanaException as error:
        if error.status_code in missing:
            return False
        raise
    if not isinstance(found, dict) or "uid" not in found:  # Such as a proxy's login page.
        raise ValueError
    return True


@contextmanager
def _explained(address: str, task: str) -> Iterator[None]:
    from grafana_client.client import GrafanaException

    not_grafana = InputError(f"{address} does not answer as Grafana does. Check --url, with its path if it has one.")
    try:
        yield
    except GrafanaException as error:
        said = error.response.get("message") if isinstance(error.response, dict) else None
        if error.status_code == 401:
            raise InputError(f"{address} refuses the token. It may be mistyped, or have expired.") from None
        if error.status_code == 403:
            raise InputError(f"The token may not {task}: {said or 'forbidden'}. It needs the role Admin.") from None
        if not error.status_code or error.status_code >= 500:
            raise Outage(f"Grafana at {address} could not {task}: {said or error.message:.200}") from None
        raise (AxislifeError(f"Grafana could not {task}: {said}") if said else not_grafana) from None
    except ValueError:
        raise not_grafana from None
    except OSError as error:
        cause: BaseException = error
        while deeper := cause.__cause__ or cause.__context__:
            cause = deeper
        raise Outage(f"Grafana at {address} is out of reach: {cause}") from None
