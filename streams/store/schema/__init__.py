"""The tables as they are today. A change here needs a migration, and a test holds the two together."""

from axislife.streams.store.schema.alerting import *  # noqa: F403
from axislife.streams.store.schema.base import metadata as metadata
from axislife.streams.store.schema.history import *  # noqa: F403
from axislife.streams.store.schema.ledger import *  # noqa: F403
from axislife.streams.store.schema.log import *  # noqa: F403
from axislife.streams.store.schema.status import *  # noqa: F403
