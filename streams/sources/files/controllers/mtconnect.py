"""Recordings of MTConnect, as SHDR logs or Streams documents, to frames."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from axislife.models.errors import BadRecord
from axislife.streams.feed import Feed
from axislife.streams.frame import Frame, Reject
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.cut_lines import CUT_LINE, looks_cut
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.mtconnect.documents import Document, parse_document
from axislife.streams.sources.mtconnect.observations import DataItem, Interpreter, Observation
from axislife.streams.sources.mtconnect.shdr import ShdrParser
from axislife.streams.sources.sparse import Gatherer

BATCH_OBSERVATIONS = 100_000


def shdr_frames(content: Content, request: Request) -> Iterator[Frame]:
    rejects: list[Reject] = []
    observations = shdr_observations(content, request.signals, rejects)
    batches = iter(lambda: list(islice(observations, BATCH_OBSERVATIONS)), [])

    def items() -> Iterator[DataItem]:
        return (observation.item for observation in islice(shdr_observations(content), BATCH_OBSERVATIONS))

    return _frames(batches, request, rejects, items)


def streams_frames(content: Content, request: Request) -> Iterator[Frame]:
    document = read_document(content, request)
    if document.kind == "MTConnectDevices":
        raise request.error("it describes devices and holds no readings. `axislife init` makes a fleet file of it")
    if not document.observations:
        cause = "; ".join([*document.errors.values(), *(document.damage or ())[1:]])
        raise request.error(f"the MTConnect document holds no observations{cause and ': '}{cause[:200]}")
    rejects = []
    if document.damage:
        line, reason = document.damage
        rejects.append(Reject(reason, f"{request.name}, line {line}"))
        request.notice(f"at line {line} {reason}, and the rest is not read")
    return _frames([document.observations], request, rejects, lambda: document.items)


def read_document(content: Content, request: Request) -> Document:
    try:
        return parse_document(content.whole_text())
    except BadRecord as problem:
        raise request.error(
            f"{problem}. The only other XML that is read is a SINUMERIK trace: export it as CSV"
        ) from None


def shdr_observations(
    content: Content, wanted: Iterable[str] = (), rejects: list[Reject] | None = None
) -> Iterator[Observation]:
    parser = ShdrParser(list(wanted))
    latest: dict[str, list[str]] = defaultdict(list)
    for number, line, ended in content.lines():
        found = parser.observations(line, number)
        if found and not ended and (content.cut_short or _is_cut(found[-1].value, latest[found[-1].item.name])):
            found.pop()
            if rejects is not None:
                rejects.append(Reject(CUT_LINE, f"{content.name}, line {number}", line[:200]))
        for observation in found:
            values = latest[observation.item.name]
            values.append(observation.value)
            del values[:-50]
        yield from found


def _is_cut(value: str, earlier: list[str]) -> bool:
    if " " in value or (earlier and " " in earlier[-1] and value != "UNAVAILABLE"):
        above = [cell.split() for cell in earlier if " " in cell]
        return bool(above) and (
            len(value.split()) < len(above[-1]) or looks_cut(value.split()[-1], [row[-1] for row in above])
        )
    return value != "UNAVAILABLE" and ("UNAVAILABLE".startswith(value) or looks_cut(value, earlier))


class _Device:
    """One device's observations on their way to becoming a machine's frames."""

    def __init__(self, feed: Feed, source: str) -> None:
        self.feed = feed
        self.interpreter = Interpreter(feed, source)
        self.gatherer = Gatherer(feed.machine, feed.signals)

    def add(self, observations: list[Observation]) -> None:
        readings, rejects = self.interpreter.readings(observations)
        self.gatherer.add(readings, rejects)

    @property
    def has_readings(self) -> bool:
        return bool(self.interpreter.seen)


def _frames(
    batches: Iterable[list[Observation]],
    request: Request,
    rejects: list[Reject],
    all_items: Callable[[], Iterable[DataItem]],
) -> Iterator[Frame]:
    request.ignore_start()
    devices: dict[str | None, _Device] = {}
    chosen: list[str | None] = []
    names: set[str | None] = set()
    for count, batch in enumerate(batches):
        # Draining one batch late lets a short log show all its devices first.
        if count:
            chosen = _named_or_nameless(devices, request, chosen)
            for name in chosen:
                yield from devices[name].gatherer.drain()
        by_device = defaultdict(list)
        for observation in batch:
            by_device[observation.item.device].append(observation)
        names.update(by_device)
        for name, observations in by_device.items():
            may_be_adopted = len(request.feeds) == 1 and (not chosen or name in chosen)
            feed = request.feeds[0] if may_be_adopted else request.feed_of(name) if name else None
            if feed:
                devices.setdefault(name, _Device(feed, request.name)).add(observations)
    chosen = _named_or_nameless(devices, request, chosen) or [_stranger(devices, names, request, all_items)]
    request.leave_out([name for name in names if name and name not in chosen and name != "Agent"])
    devices[chosen[0]].gatherer.rejects += rejects
    seen = {devices[name].feed.machine: devices[name].interpreter.seen for name in chosen}
    request.check_found([devices[name].feed for name in chosen], seen, lambda: _names(all_items()))
    for device in (devices[name] for name in chosen):
        if not device.feed.on_change:
            request.notice(f"MTConnect reports only changes. Set sampling: on_change for {device.feed.machine}")
        yield from device.gatherer.drain()


def _named_or_nameless(
    devices: dict[str | None, _Device], request: Request, chosen: list[str | None]
) -> list[str | None]:
    """The devices that bear a machine's id, or else the one without a name. A choice once made stays."""
    if chosen == [None]:
        return chosen
    read = [name for name, device in devices.items() if device.has_readings]
    return [name for name in read if name and request.feed_of(name)] or [name for name in read if not name]


def _stranger(
    devices: dict[str | None, _Device],
    names: set[str | None],
    request: Request,
    all_items: Callable[[], Iterable[DataItem]],
) -> str:
    """The only device, which goes by another name than the only machine. Otherwise raises InputError."""
    named = {name for name in names if name and name != "Agent"}
    known = [feed for name in sorted(named) if (feed := request.feed_of(name))]
    if named and not known and (len(named) > 1 or len(request.feeds) > 1):
        raise request.no_such_machine(named)
    if not known and named and devices[name := named.pop()].has_readings:
        request.adopt(name)
        return name
    feed = known[0] if known else request.only_feed()
    raise request.missing("signal", feed.signals, _names(all_items()))


def _names(items: Iterable[DataItem]) -> list[str]:
    return list(dict.fromkeys(item.name for item in items))
