"""The protocols, by name. Each is the class `PROTOCOL` of the file `protocol.py` in the folder of that name."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from ..errors import InputError

if TYPE_CHECKING:
    from .interface import Encoding, Protocol

PROTOCOLS = ("wheel", "paper", "verified", "surface")
DEFAULT_PROTOCOL = PROTOCOLS[0]


def protocol_class(name: str) -> type[Protocol]:
    if name not in PROTOCOLS:
        raise InputError(f'there is no protocol "{name}"; the protocols are {", ".join(PROTOCOLS)}')
    found: type[Protocol] = import_module(f".{name}.protocol", __package__).PROTOCOL
    return found


def protocol_named(name: str | None, encoding: Encoding) -> Protocol:
    name = name or DEFAULT_PROTOCOL
    if encoding.distance is not None and not protocol_class(name).takes_distance:
        fitting = " or ".join(other for other in PROTOCOLS if protocol_class(other).takes_distance)
        raise InputError(f"the {name} protocol has no distance to choose: --distance goes with --protocol {fitting}")
    return protocol_class(name)(encoding)
