"""Noise rates, as given on the command line."""

from __future__ import annotations

from dataclasses import dataclass, fields

from ..errors import InputError


@dataclass(frozen=True)
class Noise:
    storage: float = 0.0


NOISELESS = Noise()


def parse_noise(spec: str | None) -> Noise:
    """Read `name=value,...`."""
    names = [field.name for field in fields(Noise)]
    rates: dict[str, float] = {}
    for part in spec.split(",") if spec else ():
        name, _, value = (piece.strip() for piece in part.partition("="))
        if name not in names or name in rates:
            problem = "is given twice" if name in rates else "is not a known rate"
            raise InputError(f'noise: "{name}" {problem}; the names are {", ".join(names)}')
        try:
            rates[name] = float(value)
        except ValueError:
            raise InputError(f'noise: write {name}=P with a number P, not "{part.strip()}"') from None
        if not 0 <= rates[name] <= 1:
            raise InputError(f"noise: {name}={value} is outside [0, 1]; the names are {', '.join(names)}")
    return Noise(**rates)
