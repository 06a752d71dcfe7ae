"""One function for each command. They take the sources and the options that a `Store` does."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from rdfhom import _native
from rdfhom._errors import NoSolutionError
from rdfhom._foreign import text_of
from rdfhom._graph import Graph, Source, document, format_for, gathered, is_path
from rdfhom._options import Options, Path, completed, several
from rdfhom._picture import Picture
from rdfhom._terms import from_texts
from rdfhom._verdicts import Admission, Difference, Entailment, Map, Violation, entailment

if TYPE_CHECKING:
    from typing_extensions import Unpack


def entails(
    *sources: Source,
    regime: str = "rdfs",
    rules: Path | Iterable[Path] = (),
    **options: Unpack[Options],
) -> Entailment:
    """Whether the last source follows from the others.

    An inconsistent premise raises `InconsistentError`.

    >>> bool(rdfhom.entails("examples/museum.ttl", "examples/claim.ttl"))
    True
    """
    if len(sources) < 2:
        raise TypeError("entails needs a premise and a conclusion")
    premise = gathered(sources[:-1], rules=rules)
    return entailment(_native.entails(premise, gathered(sources[-1:]), completed(regime, options)))


def saturate(
    *sources: Source,
    data: str | bytes | None = None,
    format: str | None = None,
    regime: str = "rhodf",
    rules: Path | Iterable[Path] = (),
    inferred_only: bool = False,
    anonymous_types: bool = True,
    **options: Unpack[Options],
) -> Graph:
    """The input and all that follows from it.

    Without `anonymous_types`, inferred triples that have a blank node as a class are left out.

    >>> (":vermeer", "a", ":Artist") in rdfhom.saturate("examples/museum.ttl", inferred_only=True)
    True
    """
    given = gathered(sources, data=data, format=format, rules=rules)
    options_ = completed(regime, options)
    return Graph._of(_native.saturate(given, inferred_only, anonymous_types, options_))


def convert(
    *sources: Source,
    data: str | bytes | None = None,
    format: str | None = None,
    to: str | None = None,
    output: Path | None = None,
    sort: bool = False,
    via: str = "nat",
    signatures: str = "vocabulary",
    strict: bool = False,
    remainder: bool = True,
    owl: bool = False,
    existentials: bool = False,
    regime: str | None = None,
    **options: Unpack[Options],
) -> str | None:
    """The input in the format `to`, as a text unless it goes to the file `output`.

    From `via` on, the arguments say how RDF becomes conceptual graphs, as the command's do.

    >>> print(rdfhom.convert(data="<urn:a> <urn:b> 1 .", to="nt"), end="")
    <urn:a> <urn:b> "1"^^<http://www.w3.org/2001/XMLSchema#integer> .
    """
    graph = _native.read(gathered(sources, data=data, format=format), completed("simple", options))
    translating = {
        "via": via,
        "signatures": signatures,
        "strict": strict,
        "remainder": remainder,
        "owl": owl,
        "existentials": existentials,
        "regime": regime,
    }
    return graph.serialize(format_for(to, output), output, sort, translating)


def diff(
    a: Source,
    b: Source,
    *,
    regime: str = "simple",
    rules: Path | Iterable[Path] = (),
    isomorphic: bool = False,
    **options: Unpack[Options],
) -> Difference:
    """What each graph says that the other does not entail, or with `isomorphic` does not hold.

    >>> rdfhom.diff("examples/shelf.ttl", "examples/shelf-revised.ttl").is_equivalent
    False
    """
    both = several(rules)
    first, second = (gathered([side], rules=both) for side in (a, b))
    only_in_a, only_in_b = _native.diff(first, second, isomorphic, completed(regime, options))
    return Difference(list(map(from_texts, only_in_a)), list(map(from_texts, only_in_b)))


def core(
    *sources: Source,
    data: str | bytes | None = None,
    format: str | None = None,
    regime: str = "simple",
    rules: Path | Iterable[Path] = (),
    **options: Unpack[Options],
) -> Graph:
    """An equivalent subgraph with nothing redundant.

    >>> len(rdfhom.core(data="<urn:a> <urn:b> <urn:c> , [] ."))
    1
    """
    given = gathered(sources, data=data, format=format, rules=rules)
    return Graph._of(_native.core(given, completed(regime, options)))


def find_map(
    source: Source,
    target: Source,
    *,
    vertices: str = "fixed",
    bound: str = "p",
    bounds_for: Mapping[Any, str] | None = None,
    pins: Mapping[Any, Any] | None = None,
    chains: int = 1,
    regime: str = "simple",
    **options: Unpack[Options],
) -> Map | None:
    """A map that sends each triple of `source` into `target` and keeps vertices apart, if any.

    With `chains`, a predicate may go to that many in a row. `regime` closes the target first.

    >>> found = rdfhom.find_map("examples/staff.ttl", "examples/directory.ttl")
    >>> found[rdfhom.NamedNode("http://example.org/hr/mentors")]
    NamedNode('http://xmlns.com/foaf/0.1/knows')
    """
    wanted = {
        "vertices": vertices,
        "bound": bound,
        "bounds_for": [(text_of(term), name) for term, name in (bounds_for or {}).items()],
        "pins": [(text_of(term), text_of(image)) for term, image in (pins or {}).items()],
        "chains": chains,
    }
    options_ = completed(regime, options)
    found = _native.find_map(gathered([source]), gathered([target]), wanted, options_)
    return None if found is None else Map(found)


def admit(
    target: Source,
    *incoming: Source,
    bound: str | Iterable[str] = (),
    bounds: Path | Iterable[Path] = (),
    on_violation: str = "abort",
    regime: str = "simple",
    **options: Unpack[Options],
) -> Admission:
    """Judge incoming data against what `target` already knows. Each source is judged apart.

    `bound` names bounds such as `Aso`, or the sets `RDFS` and `OWLLD`. `bounds` are files in the
    Boundz vocabulary. `on_violation` is `abort`, `drop-source` or `drop-triples`.

    >>> rdfhom.admit("examples/museum.ttl", "examples/contribution.ttl", bound="RDFS").verdict
    'rejected'
    """
    names = several(bound)
    documents = [document(file, "bounds") for file in several(bounds)]
    if not (names or documents):
        raise TypeError("admit needs bound or bounds")
    sources = [
        (str(source) if is_path(source) else f"source {number}", gathered([source]))
        for number, source in enumerate(incoming, 1)
    ]
    policy = {"names": names, "documents": documents, "on_violation": on_violation}
    verdict, admitted, raw = _native.admit(
        gathered([target]), sources, policy, completed(regime, options)
    )
    violations = [Violation(from_texts(triple), name, source) for triple, name, source in raw]
    return Admission(verdict, Graph._of(admitted), violations)


def exchange(
    source: Path,
    mapping: Path,
    shapes: Path | None = None,
    *,
    null: str | Iterable[str] = (),
    date_format: str | None = None,
    **options: Unpack[Options],
) -> Graph:
    """Turn a SQLite file, CSV files or a `postgresql://` database into RDF, by R2RML or DLGP.

    With `shapes`, the RDF meets them, or `NoSolutionError` says why none can. `null` and
    `date_format` say how CSV writes a missing value and a date.

    >>> files = (f"examples/library.{end}" for end in ("sqlite", "dlgp", "shex"))
    >>> len(rdfhom.exchange(*files))
    11
    """
    given = {
        "source": os.fspath(source),
        "mapping": document(mapping, "mapping"),
        "shapes": None if shapes is None else document(shapes, "shapes"),
        "nulls": [null] if isinstance(null, str) else list(null),
        "date_format": date_format,
    }
    graph, causes, count = _native.exchange(given, completed("simple", options))
    if graph is None:
        more = f" (and {count - 1} more)" if count > 1 else ""
        raise NoSolutionError(f"there is no solution: {causes[0]}{more}", causes)
    return Graph._of(graph)


def draw(
    *sources: Source,
    data: str | bytes | None = None,
    format: str | None = None,
    focus: object = (),
    depth: int | None = None,
    hierarchy: bool = False,
    predicates: object = (),
    max_nodes: int = 80,
    language: str | None = None,
    **options: Unpack[Options],
) -> Picture:
    """A picture of a graph, or of the neighbourhood of the terms in `focus`.

    >>> rdfhom.draw("examples/museum.ttl", focus=":vermeer").left_out
    ['7 of 8 triples']
    """
    drawing = {
        "focus": list(map(text_of, several(focus))),
        "predicates": list(map(text_of, several(predicates))),
        "hierarchy": hierarchy,
        "depth": depth,
        "max_nodes": max_nodes,
        "language": language,
    }
    given = gathered(sources, data=data, format=format)
    return Picture(_native.draw(given, drawing, completed("simple", options)))
