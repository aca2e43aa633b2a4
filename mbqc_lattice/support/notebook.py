"""Lets a value show itself in Jupyter."""

from __future__ import annotations

from io import BytesIO


class Displayable:
    def _repr_png_(self) -> bytes:
        # The one import that runs upwards. It happens only when a notebook asks for a picture.
        from ..api import draw

        image = BytesIO()
        draw(self).savefig(image, format="png", dpi=100)
        return image.getvalue()
