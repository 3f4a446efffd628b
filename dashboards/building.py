"""Every dashboard, as the text of its file."""

import json

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from axislife.dashboards.fleet import fleet
from axislife.dashboards.floor import floor
from axislife.dashboards.lubrication import lubrication
from axislife.dashboards.part import part
from axislife.dashboards.quality import quality


def build_all() -> dict[str, str]:
    return {
        f"{board.__name__}.json": json.dumps(board().build(), cls=JSONEncoder, indent=1, sort_keys=True) + "\n"
        for board in (floor, fleet, part, lubrication, quality)
    }
