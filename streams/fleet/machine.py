"""Machines and the fleet, as the fleet file describes them."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from propcache.api import cached_property
from pydantic import (
    AfterValidator,
    BeforeValidator,
    ByteSize,
    Field,
    InstanceOf,
    TypeAdapter,
    WrapValidator,
    model_validator,
)
from pydantic_core.core_schema import ValidationInfo, ValidatorFunctionWrapHandler

from axislife.models.axis import Axis, refuse_repeated_ids
from axislife.models.catalogue import Catalogue, builtin_catalogue
from axislife.models.errors import InputError, suggestion
from axislife.models.settings import Duration, KeyProblem, Label, Name, Settings
from axislife.models.units import Units, conversion
from axislife.streams.feed import Feed
from axislife.streams.fleet.alerting import Alerting
from axislife.streams.fleet.source import Source


def _check_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, available_timezones()) or " Use a name such as Europe/Berlin."
        raise ValueError(f"unknown time zone '{name}'.{hint}") from None
    return name


def _check_time_unit(unit: str) -> str:
    conversion(unit, "time")
    return unit


def _read_version(version: object) -> int:
    if str(version) != "1":
        raise ValueError(f"this axislife reads version 1, not '{version}'")
    return 1


def _read_size(size: object) -> int:
    try:
        return int(TypeAdapter(ByteSize).validate_python(size if str(size).strip().upper().endswith("B") else ""))
    except ValueError:
        raise ValueError(f"expected a size such as 200 MB or 2 GB, not '{size}'") from None


Size = Annotated[int, BeforeValidator(_read_size)]
KEPT_BY_DEFAULT = 200_000_000


def _once_per_description(given: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    """An axis that many machines share, through a template or an anchor, is checked and held once."""
    if info.context is None:
        return validate(given)
    seen = info.context.setdefault("axes", {})
    if id(given) not in seen:
        seen[id(given)] = validate(given), given
    return seen[id(given)][0]


class TimeSettings(Settings):
    """How to tell the time of a row in this machine's files."""

    name: str | None = None
    unit: Annotated[str, AfterValidator(_check_time_unit)] | None = None
    interval: Duration | None = None
    format: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        if self.interval and self.name:
            raise KeyProblem("interval", "give either the `name` of a time column or the `interval` of the rows.")
        return self


class FileSettings(Settings):
    """For what the content of a file leaves open."""

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None


class Machine(Settings):
    id: Name
    name: Label | None = None
    """What people call it. The history is kept under the id."""
    site: str | None = None
    timezone: Annotated[str, AfterValidator(_check_timezone)] = "UTC"
    hours_per_day: Annotated[float, Field(gt=0, le=24)] = 24.0
    time: TimeSettings = TimeSettings()
    files: FileSettings = FileSettings()
    sampling: Literal["periodic", "on_change"] = "periodic"
    max_gap: Duration = 5.0
    source: Source | None = None
    keep_samples: Size = KEPT_BY_DEFAULT
    """Bytes, for each axis. The fleet file's own is handed down to the machines that give none."""
    axes: Annotated[tuple[Annotated[Axis, WrapValidator(_once_per_description)], ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        refuse_repeated_ids("axes", (axis.id for axis in self.axes))
        if self.source:
            self.source.check_against(self.feed)
        if self.sampling == "periodic" and (self.time.interval or 0) > self.max_gap:
            raise KeyProblem("max_gap", "must be longer than `time.interval`, or every step would be a gap.")
        return self

    @property
    def display_name(self) -> str:
        return self.name or self.id

    def axis_id(self, axis: Axis) -> str:
        return f"{self.id}/{axis.id}"

    def instant(self, moment: datetime) -> datetime:
        """A time without an offset is in the machine's time zone."""
        return moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(self.timezone))

    @property
    def feed(self) -> Feed:
        mapped = [signal for axis in self.axes for signal in axis.signals.channels if signal]
        units = {signal.key: signal.unit for signal in mapped}
        return Feed(
            machine=self.id,
            signals=tuple(units),
            positions=tuple(axis.signals.position.key for axis in self.axes),
            elements={signal.key: (signal.name, signal.element) for signal in mapped if signal.element is not None},
            axes={axis.id: tuple(signal.key for signal in axis.signals.channels if signal) for axis in self.axes},
            units=units,
            scaled=frozenset(signal.key for signal in mapped if abs(signal.scale) != 1),
            on_change=self.sampling == "on_change",
            timezone=self.timezone,
            time_name=self.time.name,
            time_unit=conversion(self.time.unit, "time")[0] if self.time.unit else None,
            time_interval=self.time.interval,
            time_format=self.time.format,
            date_order=self.time.date_order,
            encoding=self.files.encoding,
            decimal=self.files.decimal,
        )


class Fleet(Settings):
    derived = frozenset({"catalogue"})

    version: Annotated[int, BeforeValidator(_read_version)] = 1
    catalogues: tuple[str, ...] = ()
    machines: Annotated[tuple[Machine, ...], Field(min_length=1)]
    alerts: Alerting = Alerting()
    units: Units = "metric"
    """Of what people read. JSON, tables and SQL keep the units in their names."""
    keep_samples: Size = KEPT_BY_DEFAULT
    catalogue: Annotated[InstanceOf[Catalogue], Field(default_factory=builtin_catalogue, exclude=True, repr=False)]
    """The built-in parts, and those of `catalogues`."""

    @model_validator(mode="after")
    def _check_machines(self) -> Self:
        refuse_repeated_ids("machines", (machine.id for machine in self.machines))
        self.alerts.check_sites({machine.site for machine in self.machines if machine.site})
        return self

    @cached_property
    def by_id(self) -> dict[str, Machine]:
        return {machine.id: machine for machine in self.machines}

    def machine(self, name: str | None) -> Machine:
        """The named machine, or the only one."""
        if name is None and len(self.machines) == 1:
            return self.machines[0]
        if name in self.by_id:
            return self.by_id[name]
        some = ", ".join(list(self.by_id)[:10]) + (", …" if len(self.by_id) > 10 else "")
        if name is None:
            raise InputError(f"The fleet has several machines ({some}): say which one.")
        raise InputError(f"The fleet has no machine '{name}'.{suggestion(name, self.by_id) or f' It has: {some}.'}")

    def instant(self, moment: datetime) -> datetime:
        """A time without an offset is in the machines' time zone, or in UTC if they have several."""
        zones = {machine.timezone for machine in self.machines}
        return moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(zones.pop() if len(zones) == 1 else "UTC"))

    def axes(self) -> Iterator[tuple[Machine, Axis]]:
        return ((machine, axis) for machine in self.machines for axis in machine.axes)

    def subjects(self) -> frozenset[str]:
        """The id of every machine, axis and component."""
        return self._subjects

    @cached_property
    def _subjects(self) -> frozenset[str]:
        ids = set(self.by_id)
        for machine, axis in self.axes():
            axis_id = machine.axis_id(axis)
            ids.add(axis_id)
            ids.update(f"{axis_id}/{part.id}" for part in axis.components)
            ids.update(f"{axis_id}/{part.id}" for part in axis.fitted)
        return frozenset(ids)

    def check_subject(self, subject: str) -> None:
        if subject not in (known := self.subjects()):
            hint = suggestion(subject, known) or " An id is machine, machine/axis or machine/axis/component."
            raise InputError(f"The fleet has nothing named '{subject}'.{hint}")
