"""The protocols, by name. Each is the class `PROTOCOL` of the file `protocol.py` in the folder of that name."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from ..errors import InputError

if TYPE_CHECKING:
    from .interface import Encoding, Protocol

PROTOCOLS = ("wheel", "paper", "verified")
DEFAULT_PROTOCOL = PROTOCOLS[0]


def protocol_named(name: str | None, encoding: Encoding) -> Protocol:
    name = name or DEFAULT_PROTOCOL
    if name not in PROTOCOLS:
        raise InputError(f'there is no protocol "{name}"; the protocols are {", ".join(PROTOCOLS)}')
    protocol: Protocol = import_module(f".{name}.protocol", __package__).PROTOCOL(encoding)
    return protocol
