"""The commands for a Grafana that already runs."""

import os
from typing import Annotated

import typer

from axislife.services.cli.options import AsJson
from axislife.services.cli.terminal import print_json, say

group = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Put the dashboards into your own Grafana.")


@group.command()
def push(
    url: Annotated[str, typer.Option("--url", envvar="AXISLIFE_GRAFANA", metavar="URL", help="Grafana's address.")],
    database: Annotated[
        str, typer.Option(metavar="URL", help="The store as Grafana reaches it: postgresql://ROLE@HOST:PORT/NAME")
    ],
    as_json: AsJson = False,
) -> None:
    """Create or replace the folder, the data source, the dashboards and the alert rule.

    A service account's token comes from AXISLIFE_GRAFANA_TOKEN, and the read-only role's password from
    AXISLIFE_READER_PASSWORD, or from the files that the same names with _FILE point to.
    """
    from axislife.services.web import grafana
    from axislife.services.web.credentials import READER_PASSWORD, required_secret

    token = required_secret("AXISLIFE_GRAFANA_TOKEN", os.environ, "the token of a Grafana service account")
    password = required_secret(READER_PASSWORD, os.environ, "the read-only role's password")
    titles = grafana.push(url, token, grafana.data_source(database, password))
    if as_json:
        print_json({"folder": grafana.FOLDER, "dashboards": titles})
    else:
        say(f"The folder {grafana.FOLDER} at {url} now holds {', '.join(titles)} and the alert rule.")
