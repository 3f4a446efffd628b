"""What a reader is asked to do: for which machines, from when, and whom to tell of doubts."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from axislife.models.errors import InputError, suggestion
from axislife.streams.feed import Feed
from axislife.streams.instants import moment_text
from axislife.streams.sources.files.names import fold, listing, matches
from axislife.streams.sources.zones import nanoseconds

MAX_COLUMNS = 20_000


@dataclass(slots=True)
class Request:
    name: str
    """The recording, as messages call it."""
    feeds: Sequence[Feed] = ()
    start: datetime | None = None
    fallback_start: datetime | None = None
    on_notice: Callable[[str], None] | None = None
    _told: set[str] = field(default_factory=set)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.name}: {problem}")

    def notice(self, message: str) -> None:
        """Tells the user, once."""
        if self.on_notice and message not in self._told:
            self._told.add(message)
            self.on_notice(f"{self.name}: {message}")

    @property
    def signals(self) -> list[str]:
        """All names that are looked for: those of the signals, and of the readings that some are elements of."""
        names = (name for feed in self.feeds for name in (*feed.signals, *(name for name, _ in feed.elements.values())))
        return list(dict.fromkeys(names))

    def origin(self, feed: Feed, stated: int | None = None) -> int:
        """The instant from which elapsed time counts. A controller's clock is often wrong, so --start goes first."""
        if stated is not None:
            if self.start is None:
                return stated
            self.notice(f"it says that it began at {moment_text(stated)}, but --start is used")
        start = self.start or self.fallback_start
        if start is None:
            raise self.error("it has no dates. Say when it began with --start, such as 2026-01-05T06:00")
        if self.start is None:
            self.notice(f"it has no dates, so it is placed at {start:%Y-%m-%d %H:%M}. Set this with --start")
        try:
            return nanoseconds(start, feed.timezone)
        except ValueError as error:
            raise self.error(f"--start: {error}") from None

    def ignore_start(self) -> None:
        if self.start:
            self.notice("it has its own dates, so --start is not used")

    def only_feed(self) -> Feed:
        """The machine of a recording that names none."""
        if len(self.feeds) != 1:
            machines = listing([feed.machine for feed in self.feeds])
            raise self.error(f"it does not say which machine it is from. Use --machine with one of {machines}")
        return self.feeds[0]

    def feed_of(self, machine: str) -> Feed | None:
        """The feed of a machine that the recording names."""
        exact = (feed for feed in self.feeds if feed.machine == machine)
        return next(exact, None) or next((f for f in self.feeds if fold(f.machine) == fold(machine)), None)

    def adopt(self, machine: str) -> Feed:
        """Takes a recording of one machine under another name for the only feed."""
        feed = self.only_feed()
        self.notice(f"it names its machine '{machine}', and is taken as {feed.machine}")
        return feed

    def leave_out(self, machines: Collection[str]) -> None:
        if machines:
            why = f"only {self.feeds[0].machine} is read" if len(self.feeds) == 1 else "not in the fleet file"
            self.notice(f"the rows of {listing(sorted(machines))} are left out: {why}")

    def no_such_machine(self, found: Collection[str]) -> InputError:
        wanted = [feed.machine for feed in self.feeds]
        remedy = suggestion(wanted[0], found) if len(wanted) == 1 else " Use --machine to say whose they are."
        return self.error(f"it has rows of {listing(sorted(found))}, and none of {listing(wanted)}.{remedy}")

    def missing(self, what: str, wanted: Sequence[str], found: Sequence[str], hint: str = "") -> InputError:
        """Says which columns or signals are not there, and which are."""
        if set(wanted) <= set(found):
            return self.error(f"it has no readings of {listing(wanted)}")
        hint = hint or next(filter(None, (suggestion(name, found) for name in wanted[:10])), "")
        if "\ufffd" in "".join(found) or (not wanted[0].isascii() and not hint):
            hint += " If the names look garbled, set files.encoding in the fleet file."
        return self.error(f"there is no {what} {listing(wanted)}.{hint} Found: {listing(found, 100)}")

    def check_found(
        self,
        feeds: Iterable[Feed],
        found: Mapping[str, Collection[str]],
        names: Callable[[], Sequence[str]],
        what: str = "signal",
        hint: str = "",
    ) -> None:
        """Refuses a recording with none of the signals, and tells of each that is absent, with the nearest name."""
        lacking = {
            feed: absent for feed in feeds if (absent := [s for s in feed.signals if s not in found[feed.machine]])
        }
        if not lacking:
            return
        there = names()
        if not any(found.values()):
            raise self.missing(what, next(iter(lacking.values())), there, hint)
        for feed, absent in lacking.items():
            mapped = {at for signal in found[feed.machine] for at in matches(signal, there)}
            free = [name for at, name in enumerate(there) if at not in mapped and name not in absent]
            nearest = {signal: suggestion(signal, free) for signal in absent}
            lacks = "it has no readings of" if what == "signal" else f"it has no {what}"
            for signal in filter(nearest.get, absent):
                self.notice(f"{lacks} '{signal}' for {feed.machine}.{nearest[signal]}")
            if others := [signal for signal in absent if not nearest[signal]]:
                self.notice(f"{lacks} {listing(others)} for {feed.machine}")

    def tell_unseen(self, feed: Feed, seen: Collection[str]) -> None:
        if unseen := [signal for signal in feed.signals if signal not in seen]:
            self.notice(f"it has no readings of {listing(unseen)} for {feed.machine}")

    def check_shape(self, columns: int, rows: int) -> None:
        if columns > MAX_COLUMNS:
            raise self.error(f"it has more columns than the limit of {MAX_COLUMNS:,}")
        if not rows:
            raise self.error("it has no rows of data")

    def ambiguous(self, number: str) -> InputError:
        return self.error(
            f"in '{number}' the comma may mark decimals or thousands. "
            "Add files: {decimal: ','} or files: {decimal: '.'} to the machine in the fleet file"
        )
