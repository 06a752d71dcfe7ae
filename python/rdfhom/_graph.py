"""Graphs that do not change, and all that can stand for a graph."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from rdfhom import _foreign, _native
from rdfhom._options import Path, completed, several
from rdfhom._terms import Term, Triple

if TYPE_CHECKING:
    import pyoxigraph
    import rdflib

Source: TypeAlias = Path | Iterable[Any]
"""A file, a folder, a graph of rdfhom, rdflib or pyoxigraph, or a list of such; or statements."""

_FORMATS = ("nt", "ttl", "turtle", "nq", "trig", "rdfxml", "jsonld", "n3", "cogxml", "dlgp")

PLAIN_TRANSLATION: dict[str, object] = {
    "via": "nat",
    "signatures": "vocabulary",
    "strict": False,
    "remainder": True,
    "owl": False,
    "existentials": False,
    "regime": None,
}


def format_for(format: str | None, path: Path | None) -> str:
    """The format that was asked for, or else that of the extension, or else N-Triples."""
    if format or path is None:
        return format or "nt"
    stem, extension = os.path.splitext(path)
    if extension in (".gz", ".bz2", ".zst"):
        extension = os.path.splitext(stem)[1]
    return extension.lstrip(".") or "nt"


class Triples(ABC):
    """What a `Graph` and a `Store` have in common: `len`, iteration, and ways out."""

    _scope: str

    @abstractmethod
    def _whole(self) -> _native.Graph: ...

    def __len__(self) -> int:
        return len(self._whole())

    def __iter__(self) -> Iterator[Triple]:
        quads = _foreign.statements(self._whole(), False, lambda term: term)
        return (Triple(subject, predicate, object_) for subject, predicate, object_, _ in quads)

    def quads(self) -> Iterator[tuple[Term, Term, Term, Term | None]]:
        """Each triple with the name of its graph, which is `None` for the unnamed one."""
        return _foreign.statements(self._whole(), True, lambda term: term)

    @overload
    def serialize(
        self, path: None = None, format: str | None = None, *, sort: bool = False
    ) -> str: ...

    @overload
    def serialize(self, path: Path, format: str | None = None, *, sort: bool = False) -> None: ...

    def serialize(
        self, path: Path | None = None, format: str | None = None, *, sort: bool = False
    ) -> str | None:
        """Write to `path`, which appears whole or not at all, or else return the text.

        `format` is `nt`, `ttl`, `nq`, `trig`, `rdfxml`, `jsonld`, `n3`, `cogxml` or `dlgp`. Without
        it, the extension of `path` decides, or else it is `nt`. With `sort`, isomorphic graphs give
        the same text.
        """
        if format is None and path in _FORMATS:
            raise ValueError(f"the first argument is a path; for a text, write format={path!r}")
        return self._whole().serialize(format_for(format, path), path, sort, PLAIN_TRANSLATION)

    def to_rdflib(self) -> rdflib.Graph:
        """A new rdflib `Graph`, or a `Dataset` if there are named graphs."""
        return _foreign.to_rdflib(self._whole(), self._scope)

    def to_pyoxigraph(self) -> pyoxigraph.Store:
        """A new pyoxigraph `Store`."""
        return _foreign.to_pyoxigraph(self._whole(), self._scope)


class Graph(Triples):
    """Triples that do not change, and on which nothing is inferred.

    It takes what a `Store` does. Use it to give a text where a function wants a source.

    >>> graph = rdfhom.Graph(data="<urn:ann> <urn:knows> <urn:bob> .", format="ttl")
    >>> len(graph), ("<urn:ann>", "<urn:knows>", "<urn:bob>") in graph
    (1, True)
    """

    def __init__(
        self,
        *sources: Source,
        data: str | bytes | None = None,
        format: str | None = None,
        base: str | None = None,
    ) -> None:
        self._scope = _foreign.new_scope()
        given = gathered(sources, data=data, format=format, scope=self._scope)
        self._native = _native.read(given, completed("simple", {"base": base}))

    @classmethod
    def _of(cls, native: _native.Graph, scope: str | None = None) -> Graph:
        graph = cls.__new__(cls)
        graph._scope = scope or _foreign.new_scope()
        graph._native = native
        return graph

    def _whole(self) -> _native.Graph:
        return self._native

    def __contains__(self, triple: Iterable[object]) -> bool:
        return self._native.contains(texts_of(triple, self._scope))

    def __repr__(self) -> str:
        return f"<rdfhom.Graph of {len(self)} triples>"


def texts_of(triple: Iterable[object], scope: str) -> list[str]:
    """The terms of one triple, as Turtle."""
    texts = [] if isinstance(triple, str) else [_foreign.text_in(scope, term) for term in triple]
    if len(texts) != 3:
        raise TypeError(f"{triple!r} is no triple")
    return texts


def is_path(source: object) -> bool:
    """Whether `source` names a file. A term of rdflib is a string, but is no path."""
    return type(source) is str or isinstance(source, os.PathLike)


def document(given: object, name: str) -> object:
    """A path, or a text with a `name`. A string is a text if it looks like rules or shapes."""
    is_text = isinstance(given, str) and any(mark in given for mark in ("\n", "{", ":-"))
    return (name, given) if is_text and not os.path.exists(str(given)) else given


def gathered(
    sources: Iterable[object],
    *,
    data: str | bytes | None = None,
    format: str | None = None,
    rules: object = (),
    prefixes: dict[str, str] | None = None,
    scope: str = "",
) -> dict[str, Any]:
    """The sources sorted into files and graphs, as the native half takes them.

    A graph of rdfhom has blank nodes of its own, unless it is of this `scope`.
    """
    paths: list[object] = []
    graphs: dict[str, list[_native.Graph]] = {scope: []}
    pending = list(sources)[::-1]
    while pending:
        source = pending.pop()
        if is_path(source):
            if isinstance(source, str) and "\n" in source:
                raise TypeError("a string is a path; give a text as data=, or as Graph(data=)")
            paths.append(source)
        elif hasattr(source, "readline"):
            raise TypeError("give the path of a file, or its text as data=")
        elif isinstance(source, Triples):
            graphs.setdefault(source._scope, []).append(source._whole())
        elif isinstance(source, list) and source and all(map(_is_whole_source, source)):
            pending += source[::-1]
        else:
            graphs[scope].append(_foreign.to_native(source, prefixes or {}, scope))
    return {
        "paths": paths,
        "graphs": graphs.pop(scope),
        "apart": list(graphs.values()),
        "data": data.encode() if isinstance(data, str) else data,
        "format": format,
        "rules": [document(rule, "rules") for rule in several(rules)],
    }


def _is_whole_source(value: object) -> bool:
    return (
        is_path(value)
        or isinstance(value, Triples)
        or _foreign.is_instance(value, "rdflib", "Graph")
        or _foreign.is_instance(value, "pyoxigraph", "Store", "Dataset")
    )
