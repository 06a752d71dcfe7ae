"""Reason about RDF and conceptual graphs by graph homomorphism.

A `Store` holds data with all that follows from it, and can be asked and changed any number of
times. The functions each answer one question, as the commands of the same names do.

>>> import rdfhom
>>> store = rdfhom.Store("examples/museum.ttl")
>>> [row["who"].value for row in store.query("SELECT ?who { ?who a :Artist }")]
['http://example.org/museum/vermeer']
"""

from rdfhom._commands import admit, convert, core, diff, draw, entails, exchange, find_map, saturate
from rdfhom._errors import (
    BudgetError,
    Error,
    InconsistencyWarning,
    InconsistentError,
    InputError,
    MissingFileError,
    NoSolutionError,
    RdfhomWarning,
)
from rdfhom._graph import Graph
from rdfhom._native import VERSION as _VERSION
from rdfhom._options import Options
from rdfhom._picture import Picture
from rdfhom._rows import Row, Rows
from rdfhom._store import Store
from rdfhom._terms import BlankNode, Literal, NamedNode, Term, Triple, TripleTerm
from rdfhom._verdicts import (
    Admission,
    Clash,
    Consistency,
    Difference,
    Entailment,
    Map,
    Proof,
    Step,
    Violation,
)

__version__: str = _VERSION

__all__ = [
    "Admission",
    "BlankNode",
    "BudgetError",
    "Clash",
    "Consistency",
    "Difference",
    "Entailment",
    "Error",
    "Graph",
    "InconsistencyWarning",
    "InconsistentError",
    "InputError",
    "Literal",
    "Map",
    "MissingFileError",
    "NamedNode",
    "NoSolutionError",
    "Options",
    "Picture",
    "Proof",
    "RdfhomWarning",
    "Row",
    "Rows",
    "Step",
    "Store",
    "Term",
    "Triple",
    "TripleTerm",
    "Violation",
    "admit",
    "convert",
    "core",
    "diff",
    "draw",
    "entails",
    "exchange",
    "find_map",
    "saturate",
]
