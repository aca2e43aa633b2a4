"""A device file: the lattice, the times and the errors of a real machine. docs/devices.md describes it."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..support.files import PathLike, TextFile, read_nonempty_text
from ..support.jsonfile import Field, parse_json
from .device import Device
from .devices import DEVICE_NAMES
from .noise import NAMES, Decay, Noise, NoiseSpec, parse_noise, parse_rates
from .timing import Coherence, Times, coherence_from_json, quantity, times_from_json

FORMAT, VERSION = "mbqc-lattice-device", 2
DeviceSource = PathLike | Mapping[str, object]

_LONGEST_SIDE = 4000
_FIGURES = ("times", "rates", "coherence")


@dataclass(frozen=True)
class Hardware:
    """Each part may be absent."""

    name: str = "device"
    lattice: Device | None = None
    times: Times | None = None
    rates: Mapping[str, float] = field(default_factory=dict)
    coherence: Coherence | None = None

    @property
    def has_noise(self) -> bool:
        return bool(self.rates or self.coherence)

    def noise(self, given: NoiseSpec = None) -> Noise:
        """A rate that is given takes the place of the device's, and `idle` also takes that of the coherence times.

        `circuit` takes the place of all noise in operations, so that it means the same on every device.
        """
        rates = parse_rates(given)
        own = {name: rate for name, rate in self.rates.items() if "circuit" not in rates or name in ("storage", "loss")}
        if self.times and self.coherence and not rates.keys() & {"idle", "circuit"}:
            return parse_noise(own | rates, Decay(self.times, self.coherence))
        return parse_noise(own | rates)


def read_hardware(source: DeviceSource | None) -> Hardware:
    if source is None:
        return Hardware()
    if isinstance(source, Mapping):
        try:
            text = json.dumps(dict(source), default=lambda value: np.asarray(value).tolist())
        except (TypeError, ValueError, RecursionError):
            raise InputError("a device's dictionary may only hold numbers, text, lists and dictionaries") from None
        return parse_hardware(TextFile("device", text))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a device is a name, a path or a dictionary, not a {type(source).__name__}")
    path = os.fspath(source)
    if not os.path.isfile(path) and (name := path.strip().lower().replace("_", "-")) in DEVICE_NAMES:
        return _named(name)
    if path != "-" and not os.path.exists(path) and Path(path).stem == path:
        raise InputError(f"there is no such file, and the named devices are {', '.join(DEVICE_NAMES)}", path)
    return parse_hardware(read_nonempty_text(source))


def noisy_hardware(source: DeviceSource | None, given: NoiseSpec) -> Hardware:
    """For a job that takes nothing from the device but its noise."""
    hardware = read_hardware(source)
    if source is not None and not hardware.has_noise and not parse_rates(given):
        raise InputError(f'the device {hardware.name} has no "rates" and no "coherence", so it gives no noise')
    return hardware


def _named(name: str) -> Hardware:
    return parse_hardware(
        TextFile(name, resources.files(__package__).joinpath(f"devices/{name}.json").read_text("utf-8"))
    )


def parse_hardware(file: TextFile) -> Hardware:
    root = parse_json(file)
    if "format" in root:
        root.check_format(FORMAT, VERSION)
    # A misspelt "dead" must not pass as a perfect device.
    root.only_keys("width", "height", "dead", *_FIGURES, "like", "sources", "name", "note", "format", "version")
    base = _named(root["like"].text(DEVICE_NAMES)) if "like" in root else Hardware()
    times = times_from_json(root["times"], base.times) if "times" in root else base.times
    coherence = coherence_from_json(root["coherence"], base.coherence) if "coherence" in root else base.coherence
    if coherence and not times:
        raise root["coherence"].error('coherence times need the "times" of the layers')
    rates = _rates(root.get("rates", {}))
    if "circuit" in rates:
        rates = {name: rate for name, rate in base.rates.items() if name in ("storage", "loss", "unpaired")} | rates
    else:
        rates = {**base.rates, **rates}
    _check_sources(root)
    has_size = not (times or rates) or any(key in root for key in ("width", "height", "dead"))
    name = root.get("name", None).value
    name = name if isinstance(name, str) and name else Path(file.name).stem
    return Hardware(name, _lattice(root) if has_size else None, times, rates, coherence)


def _lattice(root: Field) -> Device:
    width, height = (root[side].integer(1, _LONGEST_SIDE) for side in ("width", "height"))
    dead = set()
    for entry in root.get("dead", []):
        x, y = (part.integer() for part in entry.fixed(2))
        if x >= width or y >= height:
            raise entry.error(f"the site [{x}, {y}] is outside the {width} x {height} lattice; sites count from 0")
        dead.add((x, y))
    return Device(width, height, frozenset(dead))


def _rates(table: Field) -> dict[str, float]:
    table.only_keys(*NAMES)
    rates = {}
    for name, entry in table.items():
        number, unit = quantity(entry)
        if unit not in ("", "%"):
            raise entry.error(f'the unit "{unit:.20}" is unknown; a rate is a plain number, or a percentage')
        rates[name] = number / 100 if unit else number
        if not 0 <= rates[name] <= 1:
            raise entry.error("a rate cannot be negative" if number < 0 else "a rate cannot be more than 1")
    return rates


def _check_sources(root: Field) -> None:
    figures = [f"{table}.{key}" for table in _FIGURES for key, _ in root.get(table, {}).items()]
    for key, entry in root.get("sources", {}).items():
        if key not in figures:
            raise entry.error(f"this file has no such figure; it has {', '.join(figures) or 'none'}")
        entry.text()
