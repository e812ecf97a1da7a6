"""The text format that PVsyst's PAN and OND files share, read by pvlib and then checked."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from simulator.errors import InputError
from simulator.readers.equipment.records import Points
from simulator.readers.text import decode, read_bytes, refusal

Kind = Literal["pvModule", "pvGInverter"]

MAX_BYTES = 1_000_000
SAVE_AGAIN = "Save the file again from PVsyst, or give the datasheet's values instead."
_DESCRIPTIONS = {"pvModule": "a module (.PAN)", "pvGInverter": "an inverter (.OND)"}
_LIST_LENGTHS = {"point": 2, "vnomeff": 3}


@dataclass(frozen=True)
class Component:
    """A file's entries by name, in any letter case and whatever block they stand in."""

    path: Path
    lines: list[str]
    entries: dict[str, Any]

    @property
    def name(self) -> str:
        manufacturer, model = self.text("Manufacturer"), self.text("Model")
        return f"{manufacturer} {model}".strip() if model else self.path.stem

    def text(self, name: str) -> str:
        line = self._line(name)
        return self.lines[line - 1].partition("=")[2].strip() if line else ""

    def error(self, name: str, message: str) -> InputError:
        return refusal(self.path, message, SAVE_AGAIN, self._line(name))

    def optional(self, name: str, low: float, high: float) -> float | None:
        """A number within its limits. PVsyst writes 0 for one that is not known."""
        return None if self._entry(name) in (None, "", 0) else self.number(name, low, high)

    def number(self, name: str, low: float, high: float) -> float:
        value = self._entry(name)
        if value is None:
            raise self.error(name, f"The file has no {name}.")
        if not _is_number(value) or not low <= value <= high:
            message = f"{name} is '{self.text(name)}', not a number from {low:g} to {high:g}."
            raise self.error(name, message)
        return float(value)

    def numbers(self, name: str) -> list[float]:
        return self._numbers(name, self._entry(name), _LIST_LENGTHS[name.lower()])

    def profile(self, name: str) -> Points:
        """A curve's points in use, or none if the file lacks the curve."""
        block = self._entry(name)
        if not isinstance(block, dict):
            return ()
        count = block.get("nptseff")
        if not isinstance(count, int) or count > len(block):
            raise self.error(name, f"{name} does not have the points that its NPtsEff counts.")
        pairs = [self._numbers(name, block.get(f"point_{n + 1}"), 2) for n in range(count)]
        return tuple((x, y) for x, y in pairs)

    def _entry(self, name: str) -> Any:
        return self.entries.get(name.lower())

    def _numbers(self, name: str, value: object, count: int) -> list[float]:
        if not (isinstance(value, list) and len(value) == count and all(map(_is_number, value))):
            raise self.error(name, f"{name} has an entry that is not {count} numbers.")
        return [float(number) for number in value]

    def _line(self, name: str) -> int | None:
        keys = [line.partition("=")[0].strip().lower() for line in self.lines]
        return keys.index(name.lower()) + 1 if name.lower() in keys else None


def read_component(path: Path, kind: Kind) -> Component:
    """Read a PAN or OND file in any common encoding, with decimal points or commas."""
    lines = _text(path).splitlines()
    content = [line for line in map(_tidy, lines) if line]
    start = next((n for n, line in enumerate(content) if line.startswith("pvobject_=")), None)
    if start is None:
        raise refusal(path, f"This is not PVsyst's file for {_DESCRIPTIONS[kind]}.", SAVE_AGAIN)
    found = content[start].partition("=")[2]
    if found != kind.lower():
        others = (what for other, what in _DESCRIPTIONS.items() if other.lower() == found)
        what = next(others, "something else")
        message = f"This file describes {what}, not {_DESCRIPTIONS[kind]}."
        raise refusal(path, message, "Check which file is given for the module and the inverter.")
    if f"end of pvobject {kind.lower()}" not in content:
        raise refusal(
            path, f"The file is cut short: 'End of PVObject {kind}' is missing.", SAVE_AGAIN
        )
    return Component(path, lines, _parse(_indent(content[start:])))


def _text(path: Path) -> str:
    raw = read_bytes(path, max_bytes=MAX_BYTES)
    if b"\0" in raw and b"PVObject_" not in raw.replace(b"\0", b""):
        raise refusal(
            path,
            "This is a binary file, as PVsyst wrote before version 6.40.",
            "Open it in a later PVsyst and save it again, or give the datasheet's values instead.",
        )
    return decode(raw, path).text


def _tidy(line: str) -> str:
    """A line trimmed, in lower case and with decimal points: pvlib takes a comma for a list."""
    name, equals, value = (part.strip() for part in line.lower().partition("="))
    value = value.replace("−", "-").rstrip(",;")
    if re.fullmatch(r"[-+\d,;.e\s]+", value):
        length = _LIST_LENGTHS.get(name.partition("_")[0], 1)
        parts = [part.strip() for part in value.split(";" if ";" in value else ",")]
        if ";" in value:
            parts = [part.replace(",", ".") for part in parts]
        elif len(parts) == 2 * length and "." not in value:
            parts = [".".join(parts[n : n + 2]) for n in range(0, len(parts), 2)]
        value = ",".join(re.sub(r"^([-+]?\d+)(?=e)", r"\1.0", part) for part in parts)
    return f"{name}{equals}{value}"


def _indent(lines: list[str]) -> str:
    """Indent each curve's points and nothing else. pvlib nests by indentation, which mail and
    editors disturb, and only the curves repeat their names."""
    indented, in_curve = [], False
    for line in lines:
        in_curve = in_curve and not line.startswith("end of")
        indented.append(f"  {line}" if in_curve else line)
        in_curve = in_curve or line.endswith("=tcubicprofile")
    return "\n".join(indented)


def _parse(text: str) -> dict[str, Any]:
    from pvlib.iotools import read_panond

    with tempfile.TemporaryDirectory() as folder:
        tidied = Path(folder, "component")
        tidied.write_text(text, encoding="utf-8")
        return dict(read_panond(tidied, encoding="utf-8"))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e15
