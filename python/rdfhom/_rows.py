"""The answers of a query."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter
from typing import TYPE_CHECKING, Any, ClassVar, overload

from rdfhom import _native
from rdfhom._errors import BudgetError, Error
from rdfhom._terms import Term, from_text

if TYPE_CHECKING:
    import pandas

_LARGEST_BATCH = 1 << 14
_ROWS_SHOWN = 50


class Row(tuple[Any, ...]):
    """One answer: a tuple of terms that also takes the names of variables, without their `?`.

    A variable that is not bound is `None`.
    """

    __slots__ = ()
    _fields: ClassVar[tuple[str, ...]] = ()
    _positions: ClassVar[dict[str, int]] = {}

    def __getitem__(self, key: Any) -> Any:  # noqa: ANN401
        return tuple.__getitem__(self, self._positions[key] if isinstance(key, str) else key)

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        if name not in self._positions:
            raise AttributeError(name)
        return self[name]

    def get(self, name: str, default: Term | None = None) -> Term | None:
        """The term of a variable, or `default` if it has none."""
        term: Term | None = self[name] if name in self._positions else None
        return default if term is None else term

    def keys(self) -> tuple[str, ...]:
        """The names of the variables, so that `dict(row)` works."""
        return self._fields

    def __repr__(self) -> str:
        return f"Row({', '.join(f'{name}={self[name]!r}' for name in self._fields)})"

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        return _rebuilt, (self._fields, tuple(self))


def _row_class(variables: tuple[str, ...]) -> type[Row]:
    positions = {name: position for position, name in enumerate(variables)}
    members: dict[str, object] = {"__slots__": (), "_fields": variables, "_positions": positions}
    # A tuple's own methods would hide these variables.
    for name in positions.keys() & {"count", "index"}:
        members[name] = property(itemgetter(positions[name]))
    return type("Row", (Row,), members)


def _rebuilt(variables: tuple[str, ...], terms: tuple[Any, ...]) -> Row:
    return _row_class(variables)(terms)


class _Terms(dict[str | None, Term | None]):
    def __missing__(self, text: str | None) -> Term | None:
        term = self[text] = None if text is None else from_text(text)
        return term


class Rows:
    """The answers of a `SELECT` or a DLGP query, on the store as it was when that was asked.

    They are computed as they are needed, and kept. `len` needs them all.
    """

    def __init__(self, query: _native.Query) -> None:
        self.variables: tuple[str, ...] = tuple(query.variables())
        """The names of the columns."""
        self._query: _native.Query | None = query
        self._row = _row_class(self.variables)
        self._rows: list[Row] = []
        self._terms = _Terms()
        self._failure: Error | None = None
        self._lock = threading.Lock()
        self._has(1)

    def _has(self, count: float) -> bool:
        """Pull until there are `count` rows, and say whether there are."""
        with self._lock:
            while len(self._rows) < count and self._query is not None:
                if self._failure is not None:
                    raise self._failure
                try:
                    self._pull(self._query)
                except Error as error:
                    self._failure = error
                    raise
                except BaseException:
                    # Rows may have been lost, so the rest must never pass for complete.
                    self._failure = BudgetError("the query was interrupted")
                    raise
            return len(self._rows) >= count

    def _pull(self, query: _native.Query) -> None:
        cells, count, has_ended = query.pull(min(1 + 16 * len(self._rows), _LARGEST_BATCH))
        terms = map(self._terms.__getitem__, cells)
        rows = zip(*[terms] * len(self.variables), strict=True) if cells else [()] * count
        self._rows += map(self._row, rows)
        if has_ended:
            self._query = None

    def __iter__(self) -> Iterator[Row]:
        shown = 0
        while self._has(shown + 1):
            batch = self._rows[shown:]
            shown += len(batch)
            yield from batch

    def __len__(self) -> int:
        self._has(float("inf"))
        return len(self._rows)

    def __bool__(self) -> bool:
        return self._has(1)

    @overload
    def __getitem__(self, key: int) -> Row: ...

    @overload
    def __getitem__(self, key: slice) -> list[Row]: ...

    def __getitem__(self, key: int | slice) -> Row | list[Row]:
        ends = (key.start or 0, key.stop) if isinstance(key, slice) else (key, key)
        is_bounded = all(end is not None and end >= 0 for end in ends)
        self._has(max(ends) + 1 if is_bounded else float("inf"))
        return self._rows[key]

    def to_pandas(self) -> pandas.DataFrame:
        """A `DataFrame` with a column for each variable, whose cells are from `Term.to_python`."""
        import pandas

        values = [[term and term.to_python() for term in row] for row in self]
        return pandas.DataFrame(values, columns=list(self.variables))

    def __repr__(self) -> str:
        return f"<rdfhom.Rows of {', '.join(self.variables)}>"

    def _repr_html_(self) -> str:
        from html import escape

        def line(tag: str, cells: tuple[object, ...]) -> str:
            texts = (escape("" if cell is None else str(cell)) for cell in cells)
            return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

        lines = [
            line("th", self.variables),
            *(line("td", row) for row in islice(self, _ROWS_SHOWN)),
        ]
        more = f"<p>The first {_ROWS_SHOWN} rows.</p>" if self._has(_ROWS_SHOWN + 1) else ""
        return f"<table>{''.join(lines)}</table>{more}"
