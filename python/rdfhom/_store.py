"""Data with all that follows from it, kept true as it changes."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from rdfhom import _foreign, _native
from rdfhom._errors import BudgetError, InconsistencyWarning, warn
from rdfhom._graph import Graph, Source, Triples, gathered, texts_of
from rdfhom._options import Options, Path, completed
from rdfhom._rows import Rows
from rdfhom._terms import Triple
from rdfhom._verdicts import Clash, Consistency, Entailment, Proof, clashes_of, entailment

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _State:
    """The store at one moment, with what has been worked out about it."""

    def __init__(self, native: _native.Store) -> None:
        self.native = native
        self.closure: _native.Graph | None = None
        self.clashes: list[Clash] | None = None


class Store(Triples):
    """Triples and rules, with all that follows from them under a regime.

    A source is a file or a folder in any format, an rdflib `Graph` or `Dataset`, a pyoxigraph
    `Store`, or triples or quads. It is never changed. `data` is a text, in `format` or else in the
    one that it looks like. `regime` is `simple`, `rdf`, `rhodf` (subclasses, subproperties, domains
    and ranges), `rdfs` or `owl-rl`. `rules` are files or texts in N3, SPARQL or DLGP.

    A term is one of rdfhom, rdflib or pyoxigraph, a number, or a string as in Turtle, which may use
    the prefixes of the data. `len`, iteration and output cover stated and inferred triples alike.
    Threads may share a store.

    >>> store = rdfhom.Store("examples/museum.ttl")
    >>> store.add((":hals", ":painted", ":cavalier"))
    1
    >>> (":hals", "a", ":Artist") in store
    True
    """

    def __init__(
        self,
        *sources: Source,
        data: str | bytes | None = None,
        format: str | None = None,
        regime: str = "rhodf",
        rules: Path | Iterable[Path] = (),
        **options: Unpack[Options],
    ) -> None:
        self._regime = regime
        self._options = completed(regime, options)
        self._writing = threading.Lock()
        self._scope = _foreign.new_scope()
        given = gathered(sources, data=data, format=format, rules=rules)
        self._state = _State(_native.Store(self._options).add(given, True, self._options)[0])

    @property
    def regime(self) -> str:
        """The name of the regime."""
        return self._regime

    @property
    def prefixes(self) -> dict[str, str]:
        """The prefixes of the data, which queries and terms may use undeclared."""
        return dict(self._state.native.prefixes())

    def add(
        self,
        *sources: Source,
        data: str | bytes | None = None,
        format: str | None = None,
        timeout: float | None = None,
    ) -> int:
        """State more triples, and return how many are new. If it fails, nothing has changed.

        The blank nodes of a file, a text, or another store or `Graph` are new. Any other is the one
        of the same label.
        """
        return self._change(_native.Store.add, sources, data, format, timeout)

    def remove(
        self,
        *sources: Source,
        data: str | bytes | None = None,
        format: str | None = None,
        timeout: float | None = None,
    ) -> int:
        """Remove stated triples with what followed from them alone, and return how many went.

        >>> store = rdfhom.Store("examples/museum.ttl")
        >>> store.remove((":vermeer", "a", ":Artist"))  # It is inferred, and not stated.
        0
        >>> store.remove(store.triples((":vermeer", ":painted", None)))
        1
        >>> store.query("ASK { :vermeer a :Artist }")
        False
        """
        return self._change(_native.Store.remove, sources, data, format, timeout)

    def _change(
        self,
        change: Callable[..., tuple[_native.Store, int]],
        sources: Iterable[Source],
        data: str | bytes | None,
        format: str | None,
        timeout: float | None,
    ) -> int:
        given = gathered(
            sources, data=data, format=format, prefixes=self.prefixes, scope=self._scope
        )
        if change is _native.Store.remove:
            given["graphs"] += [graph for group in given["apart"] for graph in group]
            given["apart"] = []
        options = self._options_with(timeout)
        with self._writing:
            native = self._state.native
            total = 0
            if given["graphs"]:
                by_label: dict[str, Any] = {**given, "paths": [], "apart": [], "data": None}
                native, total = change(native, by_label, False, options)
            if given["paths"] or given["apart"] or data is not None:
                native, count = change(native, {**given, "graphs": []}, True, options)
                total += count
            self._state = _State(native)
        return total

    def _options_with(self, timeout: float | None) -> dict[str, Any]:
        return self._options if timeout is None else {**self._options, "timeout": timeout}

    def _clashes(self, state: _State, timeout: float | None) -> list[Clash]:
        if state.clashes is None:
            state.clashes = clashes_of(state.native.clashes(self._options_with(timeout)["timeout"]))
        return state.clashes

    def _asked(self, timeout: float | None = None) -> _State:
        """The present state, after a warning if it is inconsistent."""
        state = self._state
        try:
            is_quiet = self._options["ignore_inconsistency"]
            clashes = [] if is_quiet else self._clashes(state, timeout)
        except BudgetError:
            # The question itself raises this, if it too is left open.
            return state
        if clashes:
            cause = f"the store is inconsistent: {clashes[0].message}; check() lists the clashes"
            warn(cause, InconsistencyWarning)
        return state

    def query(self, query: str, *, timeout: float | None = None) -> Any:  # noqa: ANN401
        """Answer SPARQL or DLGP: `Rows` for `SELECT`, a `bool` for `ASK`, else a `Graph`.

        `timeout` runs from now until the last row is needed.

        >>> store = rdfhom.Store("examples/museum.ttl")
        >>> for work, artist in store.query("SELECT ?work ?artist { ?artist :created ?work }"):
        ...     print(work.value, artist.value)
        http://example.org/museum/milkmaid http://example.org/museum/vermeer
        """
        prepared = self._asked(timeout).native.query(query, self._options_with(timeout)["timeout"])
        if prepared.form() == "graph":
            return Graph._of(prepared.graph(), self._scope)
        rows = Rows(prepared)
        return bool(rows) if prepared.form() == "boolean" else rows

    def check(self, *, timeout: float | None = None) -> Consistency:
        """Whether the store is consistent, with the clashes if it is not.

        >>> store = rdfhom.Store("examples/pets.ttl", "examples/pets-clash.ttl", regime="owl-rl")
        >>> [clash.kind for clash in store.check().clashes]
        ['disjoint-classes']
        """
        return Consistency(list(self._clashes(self._state, timeout)))

    def entails(
        self,
        *claim: Source,
        data: str | bytes | None = None,
        format: str | None = None,
        timeout: float | None = None,
    ) -> Entailment:
        """Whether the claim follows. Its blank nodes may stand for anything.

        >>> rdfhom.Store("examples/museum.ttl").entails("examples/claim.ttl").mapping["who"]
        NamedNode('http://example.org/museum/vermeer')
        """
        if not claim and data is None:
            raise TypeError("entails needs a claim")
        given = gathered(claim, data=data, format=format, prefixes=self.prefixes)
        return entailment(self._asked(timeout).native.entails(given, self._options_with(timeout)))

    def explain(self, triple: Iterable[Any], *, timeout: float | None = None) -> Proof | None:
        """Why a triple holds, or several, down to stated triples. `None` if not all hold.

        >>> print(rdfhom.Store("examples/museum.ttl").explain((":vermeer", "a", ":Painter")))
        :vermeer rdf:type :Painter .  [rdfs2]
          :vermeer :painted :milkmaid .  [in examples/museum.ttl]
          :painted rdfs:domain :Painter .  [in examples/museum.ttl]
        """
        is_row = isinstance(triple, list) and _foreign.is_statement(tuple(triple))
        triples = [triple] if is_row or _foreign.is_statement(triple) else triple
        goals = [texts_of(goal, self._scope) for goal in triples]
        proof = self._state.native.explain(goals, self._options_with(timeout)["timeout"])
        return None if proof is None else Proof(proof)

    def triples(self, pattern: Iterable[object] = (None, None, None)) -> Iterator[Triple]:
        """The triples that have the terms of `pattern`, in which `None` is any term."""
        return iter(self._matching(pattern))

    def _matching(self, pattern: Iterable[object]) -> Graph:
        texts = [None if term is None else _foreign.text_in(self._scope, term) for term in pattern]
        if len(texts) != 3 or isinstance(pattern, str):
            raise TypeError(f"{pattern!r} is no triple")
        return Graph._of(self._asked().native.matching(texts), self._scope)

    def __contains__(self, triple: Iterable[object]) -> bool:
        terms = triple if isinstance(triple, str) else tuple(triple)
        if len(self._matching(terms)) > 0:
            return True
        # The store may hold the value of a literal in another spelling.
        is_whole = all(term is not None for term in terms)
        is_literal = is_whole and _foreign.text_of(terms[2])[:1] in '"+-.0123456789'
        return is_literal and self.explain([terms]) is not None

    def stated(self) -> Graph:
        """The triples that were added, with the rules."""
        return Graph._of(self._state.native.stated(), self._scope)

    def inferred(self) -> Graph:
        """The triples that follow and are not stated."""
        return Graph._of(self._asked().native.inferred(), self._scope)

    def copy(self) -> Store:
        """A store that changes apart from this one. It costs next to nothing."""
        other = Store.__new__(Store)
        other.__dict__ = {**self.__dict__, "_writing": threading.Lock()}
        return other

    __copy__ = copy

    def _whole(self) -> _native.Graph:
        state = self._asked()
        if state.closure is None:
            state.closure = state.native.closure()
        return state.closure

    def __repr__(self) -> str:
        return f"<rdfhom.Store under {self.regime}>"
