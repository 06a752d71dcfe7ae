"""The data of rdflib and pyoxigraph. Neither is imported unless it is in use or asked for."""

from __future__ import annotations

import datetime
import numbers
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeVar

from rdfhom import _native
from rdfhom._errors import warn
from rdfhom._terms import XSD, BlankNode, Literal, NamedNode, Term, TripleTerm, from_text, quoted

if TYPE_CHECKING:
    import pyoxigraph
    import rdflib

T = TypeVar("T")

UNNAMED = -1
_RDFLIB_DEFAULT_GRAPH = "urn:x-rdflib:default"
_EQUAL_BY_VALUE = frozenset([float, Decimal, datetime.datetime])
_LABEL = re.compile(r"\w([\w.-]*[\w-])?", re.ASCII)
_MINTED = re.compile(r"(anon|assertion|cell|class|inverse|new|null|quad|triple|tuple|via)\d+")


def new_scope() -> str:
    """A name for the blank nodes of one store or graph.

    Each counts its own from `anon1`, but to another library a label is one node everywhere. So the
    label leaves with its scope, and loses that when it comes back.
    """
    return f"_{os.urandom(8).hex()}"


def _label_abroad(node: Term, scope: str) -> str:
    return node.value + scope if _MINTED.fullmatch(node.value) else node.value


def is_instance(value: object, module: str, *names: str) -> bool:
    """Whether `value` is of one of these classes of `module`, which is then loaded."""
    loaded = sys.modules.get(module)
    return isinstance(value, tuple(getattr(loaded, name, ()) for name in names))


def text_in(scope: str, term: object) -> str:
    """As `text_of`, for the store or graph of this `scope`."""
    text = text_of(term)
    return text.removesuffix(scope) if text[:1] == "_" else text


def text_of(term: object) -> str:
    """A term of any library, or a Python value, as Turtle. A plain string is Turtle already."""
    if isinstance(term, Term) or type(term) is str:
        return str(term)
    if isinstance(term, int | float):
        return str(Literal(term))
    foreign: Any = term
    if is_instance(term, "rdflib", "URIRef"):
        return f"<{term}>"
    if is_instance(term, "rdflib", "BNode"):
        return f"_:{term}" if _LABEL.fullmatch(foreign) else f"_:x{foreign.encode().hex()}"
    if is_instance(term, "rdflib", "Literal"):
        if foreign.language:
            return f"{quoted(str(term))}@{foreign.language}"
        return quoted(str(term)) + (f"^^<{foreign.datatype}>" if foreign.datatype else "")
    if is_instance(term, "pyoxigraph", "NamedNode", "BlankNode", "Literal"):
        return str(term)
    if is_instance(term, "pyoxigraph", "Triple"):
        return f"<<( {' '.join(map(text_of, foreign))} )>>"
    if isinstance(term, numbers.Integral):
        return str(Literal(int(term)))
    if isinstance(term, Decimal) and term.is_finite():
        return f'"{term:f}"^^<{XSD}decimal>'
    if isinstance(term, datetime.date):
        kind = "dateTime" if isinstance(term, datetime.datetime) else "date"
        return f'"{term.isoformat()}"^^<{XSD}{kind}>'
    raise TypeError(f"{term!r} is no RDF term")


def is_statement(value: object) -> bool:
    """Whether `value` is one triple or quad, and not a collection of them."""
    if is_instance(value, "pyoxigraph", "Triple", "Quad"):
        return True
    if not isinstance(value, tuple) or len(value) not in (3, 4):
        return False
    return isinstance(value[1], str | Term) or is_instance(value[1], "pyoxigraph", "NamedNode")


def _graph_name(name: object) -> object:
    """The name of a graph as a term, or `None` for the default graph."""
    foreign: Any = name
    if is_instance(name, "rdflib", "Graph"):
        name = foreign.identifier
    if is_instance(name, "pyoxigraph", "DefaultGraph") or str(name) == _RDFLIB_DEFAULT_GRAPH:
        return None
    return name


def _statements_of_rdflib(graph: Any) -> Iterator[Sequence[object]]:  # noqa: ANN401
    if not is_instance(graph, "rdflib", "ConjunctiveGraph"):
        yield from graph
        return
    is_dataset = is_instance(graph, "rdflib", "Dataset")
    default = None if is_dataset else graph.default_context.identifier
    for context in list(graph.store.contexts()):
        name = None if context.identifier == default else context.identifier
        for triple in context:
            yield (*triple, name)


def _prefixes_of_rdflib(graph: Any, texts: list[str]) -> dict[str, str]:  # noqa: ANN401
    """Those in use, for rdflib binds dozens that would hide the prefixes of later files."""
    everything = "".join(texts)
    return {name: str(iri) for name, iri in graph.namespaces() if f"<{iri}" in everything}


def to_native(data: object, prefixes: dict[str, str], scope: str) -> _native.Graph:
    """A graph of either library, one statement, or any iterable of statements."""
    statements: Any = [data] if is_statement(data) else data
    is_rdflib = is_instance(data, "rdflib", "Graph")
    if is_rdflib:
        statements = _statements_of_rdflib(data)
    elif not isinstance(statements, Iterable):
        raise TypeError(f"expected a path, a graph or triples, not {data!r}")
    texts: list[str] = []
    cells: list[int] = []
    # Different terms may be equal to Python, as 1 and True are, or 0.0 and -0.0.
    positions: dict[tuple[type, object], int] = {}

    def position(term: object) -> int:
        kind = type(term)
        key = (kind, repr(term) if kind in _EQUAL_BY_VALUE else term)
        known = positions.get(key)
        if known is None:
            known = positions[key] = len(texts)
            texts.append(text_in(scope, term))
        return known

    for statement in statements:
        is_sequence = isinstance(statement, tuple | list) or is_statement(statement)
        terms = tuple(statement) if is_sequence else ()
        if len(terms) not in (3, 4):
            raise TypeError(f"{statement!r} is no triple and no quad")
        name = _graph_name(terms[3]) if len(terms) == 4 else None
        cells += map(position, terms[:3])
        cells.append(UNNAMED if name is None else position(name))
    known = _prefixes_of_rdflib(data, texts) if is_rdflib else prefixes
    return _native.Graph(texts, cells, list(known.items()))


def statements(
    graph: _native.Graph, by_graph: bool, convert: Callable[[Term], T]
) -> Iterator[tuple[T, T, T, T | None]]:
    """The quads of `graph`. Each distinct term is converted once."""
    texts, cells = graph.export(by_graph)
    # UNNAMED, as an index, picks the last.
    terms: list[Any] = [*(convert(from_text(text)) for text in texts), None]
    converted = map(terms.__getitem__, cells)
    return zip(converted, converted, converted, converted, strict=True)


def to_rdflib(graph: _native.Graph, scope: str) -> rdflib.Graph:
    """A `Dataset` if there are named graphs, and else a `Graph`."""
    import rdflib

    def convert(term: Term) -> rdflib.term.Identifier:
        if isinstance(term, NamedNode):
            return rdflib.URIRef(term.value)
        if isinstance(term, BlankNode):
            return rdflib.BNode(_label_abroad(term, scope))
        if not isinstance(term, Literal):
            raise ValueError(f"rdflib has no triple terms, such as {term}")
        if term.direction:
            warn(f"rdflib has no base directions, so {term} loses its own")
        datatype = term.datatype.value if str(term).endswith(">") else None
        return rdflib.Literal(term.value, term.language, datatype, normalize=False)

    is_dataset = graph.has_named_graphs()
    result = rdflib.Dataset(default_union=graph.is_merged()) if is_dataset else rdflib.Graph()
    for name, namespace in graph.prefixes():
        result.bind(name, namespace, replace=True)
    contexts: dict[object, rdflib.Graph] = {}
    add = result.store.add
    for subject, predicate, object_, name_of_graph in statements(graph, is_dataset, convert):
        context = contexts.get(name_of_graph)
        if context is None:
            context = result
            if isinstance(result, rdflib.Dataset):
                identifier: Any = name_of_graph or rdflib.URIRef(_RDFLIB_DEFAULT_GRAPH)
                context = result.graph(identifier)
            contexts[name_of_graph] = context
        add((subject, predicate, object_), context, False)
    return result


def to_pyoxigraph(graph: _native.Graph, scope: str) -> pyoxigraph.Store:
    """A store in memory."""
    import pyoxigraph

    def convert(term: Term) -> Any:  # noqa: ANN401
        if isinstance(term, TripleTerm):
            return pyoxigraph.Triple(*map(convert, term.triple))
        if isinstance(term, BlankNode):
            return pyoxigraph.BlankNode(_label_abroad(term, scope))
        if not isinstance(term, Literal):
            return pyoxigraph.NamedNode(term.value)
        if term.direction:
            direction = pyoxigraph.BaseDirection(term.direction)
            return pyoxigraph.Literal(term.value, language=term.language, direction=direction)
        if term.language:
            return pyoxigraph.Literal(term.value, language=term.language)
        return pyoxigraph.Literal(term.value, datatype=pyoxigraph.NamedNode(term.datatype.value))

    store = pyoxigraph.Store()
    store.extend(pyoxigraph.Quad(*quad) for quad in statements(graph, True, convert))
    return store
