"""Pictures."""

from __future__ import annotations

import os

from rdfhom import _native
from rdfhom._options import Path


class Picture:
    """A picture, which a notebook shows."""

    def __init__(self, native: _native.Picture) -> None:
        self._native = native

    @property
    def left_out(self) -> list[str]:
        """What did not fit, such as "7 of 8 triples"."""
        return self._native.left_out()

    def serialize(self, format: str = "svg") -> str:
        """The picture as `svg`, `dot` or `html`."""
        return self._native.serialize(format, None) or ""

    def save(self, path: Path) -> None:
        """Write the picture to a file that ends in `.svg`, `.dot` or `.html`."""
        self._native.serialize(os.path.splitext(path)[1].lstrip("."), path)

    def _repr_svg_(self) -> str:
        return self.serialize()
