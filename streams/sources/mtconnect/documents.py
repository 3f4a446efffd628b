"""MTConnect's XML: the observations of Streams documents, and the data items of a device's description."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from axislife.models.errors import BadRecord
from axislife.streams.sources.mtconnect.observations import DataItem, Observation, to_value

MAX_DEPTH = 100
_DECLARATION = re.compile(r"\ufeff?<\?xml\s[^<>]{0,200}\?>")
# An agent converts these types to the standard's units, which a Streams document does not repeat.
_STANDARD_UNITS = {
    "POSITION": "MILLIMETER",
    "AXIS_FEEDRATE": "MILLIMETER/SECOND",
    "PATH_POSITION": "MILLIMETER_3D",
    "VELOCITY": "MILLIMETER/SECOND",
    "ACCELERATION": "MILLIMETER/SECOND^2",
    "LOAD": "PERCENT",
    "TORQUE": "NEWTON_METER",
    "LINEAR_FORCE": "NEWTON",
    "AMPERAGE": "AMPERE",
    "TEMPERATURE": "CELSIUS",
    "MASS": "KILOGRAM",
    "ANGLE": "DEGREE",
}


@dataclass(slots=True)
class Document:
    kind: str = ""
    """The root element: `MTConnectStreams`, `MTConnectDevices` or `MTConnectError`."""
    header: dict[str, str] = field(default_factory=dict)
    """Such as `instanceId` and `nextSequence`."""
    items: list[DataItem] = field(default_factory=list)
    """The samples and events that it describes or reports."""
    observations: list[Observation] = field(default_factory=list)
    """In the document's order, which is by component and not by time."""
    errors: dict[str, str] = field(default_factory=dict)
    """An agent's error codes, such as `OUT_OF_RANGE`, with their texts."""
    damage: tuple[int, str] | None = None
    """The line at which the XML stops making sense, and why. All before it has been read."""


def parse_document(text: str) -> Document:
    """Reads one document, or several that were saved one after the other. Raises BadRecord."""
    if re.search(r"<!(DOCTYPE|ENTITY)", text):
        raise BadRecord("the XML has a DOCTYPE or entities, which MTConnect does not use and which are not read")
    builder = _Builder()
    try:
        for piece in ("<all>", _DECLARATION.sub("", text)):
            builder.parser.Parse(piece.encode("utf-8", "replace"))
        builder.parser.Parse(b"</all>", True)
    except expat.ExpatError as error:
        builder.document.damage = (error.lineno, f"the XML is damaged or cut short ({expat.ErrorString(error.code)})")
    if not builder.document.kind.startswith("MTConnect"):
        raise BadRecord("the XML is not an MTConnect document")
    return builder.document


class _Builder:
    def __init__(self) -> None:
        self.document = Document()
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self._open: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []
        self._items: dict[tuple[str | None, str], DataItem] = {}

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._open.append((tag, attributes))
        self._text = []
        if len(self._open) > MAX_DEPTH:
            raise BadRecord(f"the XML is nested deeper than the limit of {MAX_DEPTH}")
        if len(self._open) == 2:
            self.document.kind = self.document.kind or tag
        elif tag == "Header":
            self.document.header = attributes
        elif tag == "DataItem" and attributes.get("category") != "CONDITION":
            self._describe(attributes)

    def _characters(self, text: str) -> None:
        self._text.append(text)

    def _end(self, _: str) -> None:
        tag, attributes = self._open.pop()
        if len(self._open) > 3 and self._open[-1][0] in ("Samples", "Events"):
            self._observe(tag, attributes)
        elif tag == "ErrorMessage" and "errorCode" in self._open[-1][1]:
            self.document.errors[self._open[-1][1]["errorCode"]] = "".join(self._text).strip()
        elif "errorCode" in attributes:
            self.document.errors.setdefault(attributes["errorCode"], "".join(self._text).strip())

    def _describe(self, attributes: dict[str, str]) -> None:
        device = next((own.get("name") for tag, own in self._open if tag in ("Device", "Agent")), None)
        component_type, component = self._open[-3]
        item = DataItem(
            device,
            attributes.get("name") or attributes.get("id", ""),
            attributes.get("id"),
            attributes.get("type"),
            attributes.get("subType"),
            attributes.get("units"),
            attributes.get("coordinateSystem"),
            component.get("name"),
            component_type,
        )
        self.document.items.append(item)

    def _observe(self, tag: str, attributes: dict[str, str]) -> None:
        device, component = self._open[-3][1].get("name"), self._open[-2][1]
        key = device, attributes.get("dataItemId") or attributes.get("name", "")
        if key not in self._items:
            kind = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", tag.removesuffix("TimeSeries")).upper()
            self._items[key] = DataItem(
                device,
                attributes.get("name") or key[1],
                attributes.get("dataItemId"),
                kind,
                attributes.get("subType"),
                _STANDARD_UNITS.get(kind),
                component=component.get("name"),
                component_type=component.get("component"),
            )
            self.document.items.append(self._items[key])
        sequence = attributes.get("sequence", "")
        self.document.observations.append(
            Observation(
                self._items[key],
                attributes.get("timestamp", "").strip(),
                "".join(self._text).strip(),
                self.parser.CurrentLineNumber,
                int(sequence) if sequence.isdecimal() and len(sequence) < 21 else None,
                max(0.0, to_value(attributes.get("sampleRate", "0"))) if tag.endswith("TimeSeries") else None,
            )
        )
