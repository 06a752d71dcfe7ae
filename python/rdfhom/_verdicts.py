"""What questions are answered with. Each verdict is true for a yes, and false for a no."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from rdfhom import _foreign, _native
from rdfhom._errors import InconsistentError
from rdfhom._graph import Graph, Source, gathered
from rdfhom._options import completed
from rdfhom._picture import Picture
from rdfhom._terms import Term, Triple, from_text, from_texts

Texts: TypeAlias = tuple[str, str, str]
RawClash: TypeAlias = tuple[str, str, str | None, list[Texts]]
RawEntailment: TypeAlias = tuple[bool, list[tuple[str, str]], list[Texts]]


@dataclass(frozen=True)
class Entailment:
    """Whether a claim follows."""

    is_entailed: bool
    mapping: dict[str, Term]
    """For a yes, the image of each blank node of the claim, by its label."""
    unmatched: list[Triple]
    """For a no, the triples of the claim that have no match."""

    def __bool__(self) -> bool:
        return self.is_entailed


def entailment(raw: RawEntailment) -> Entailment:
    """The verdict that the native half has given."""
    holds, mapping, unmatched = raw
    images = {label: from_text(image) for label, image in mapping}
    return Entailment(holds, images, list(map(from_texts, unmatched)))


@dataclass(frozen=True)
class Clash:
    """Some triples that cannot hold together. `Store.explain(clash.triples)` says why each does."""

    kind: str
    """A stable name, such as `disjoint-classes`."""
    message: str
    subject: str | None
    """The constraint or the types in question, for the kinds that have one."""
    triples: list[Triple]

    def __str__(self) -> str:
        heading = f"{self.message}: {self.subject}" if self.subject else self.message
        return "\n  ".join([heading, *map(str, self.triples)])


def clashes_of(raw: list[RawClash]) -> list[Clash]:
    """The clashes that the native half has found."""
    return [
        Clash(kind, message, subject, list(map(from_texts, triples)))
        for kind, message, subject, triples in raw
    ]


def inconsistency(raw: list[RawClash]) -> InconsistentError:
    """The exception for these clashes."""
    clashes = clashes_of(raw)
    remedy = "ignore_inconsistency=True answers from its closure"
    return InconsistentError(f"the input is inconsistent ({remedy}): {clashes[0]}", clashes)


@dataclass(frozen=True)
class Consistency:
    """Whether some data has a model. It has if there are no `clashes`."""

    clashes: list[Clash]

    def __bool__(self) -> bool:
        return not self.clashes

    def __str__(self) -> str:
        return (
            "\n".join(["inconsistent", *map(str, self.clashes)]) if self.clashes else "consistent"
        )


@dataclass(frozen=True)
class Step:
    """One triple of a proof."""

    triple: Triple
    by: str
    """`stated`, `axiom`, `regime`, `rule`, `test` or `absence`."""
    name: str | None
    """The file that states it, the name of the rule, or the text of the test."""
    premises: list[int]
    """The positions of the steps from which it follows."""


class Proof:
    """Why some triples hold. `str` gives it as a tree, and a notebook shows its picture."""

    def __init__(self, native: _native.Proof) -> None:
        self._native = native
        self.steps = [
            Step(from_texts(triple), by, name, premises)
            for triple, by, name, premises in native.steps()
        ]
        """The steps, each after its premises."""
        self.goals = native.goals()
        """The positions of the steps that were to be proved."""

    def draw(self) -> Picture:
        """The proof as a picture."""
        return Picture(self._native.picture())

    def __str__(self) -> str:
        return self._native.text().rstrip("\n")

    __repr__ = __str__

    def _repr_svg_(self) -> str:
        return self.draw().serialize()


@dataclass(frozen=True)
class Difference:
    """What each of two graphs says that the other does not. It is true if they are equivalent."""

    only_in_a: list[Triple]
    only_in_b: list[Triple]

    @property
    def is_equivalent(self) -> bool:
        """Whether neither says more."""
        return not (self.only_in_a or self.only_in_b)

    def __bool__(self) -> bool:
        return self.is_equivalent


class Map(Mapping[Term, Term | tuple[Term, ...]]):
    """The image of each term of a source: one term, or a chain of predicates as a tuple.

    `str` gives it as the file that `rdfhom map --verify` reads.
    """

    def __init__(self, native: _native.Map) -> None:
        self._native = native
        self._images = {
            from_text(term): from_text(steps[0])
            if len(steps) == 1
            else tuple(map(from_text, steps))
            for term, steps in native.images()
        }

    def __getitem__(self, term: object) -> Term | tuple[Term, ...]:
        return self._images[from_text(_native.parse_term(_foreign.text_of(term)))]

    def __iter__(self) -> Iterator[Term]:
        return iter(self._images)

    def __len__(self) -> int:
        return len(self._images)

    def __bool__(self) -> bool:
        return True

    def apply(self, *sources: Source) -> Graph:
        """The image of some data that has the vocabulary of the source."""
        return Graph._of(self._native.apply(gathered(sources), completed("simple", {})))

    def rewrite(self, query: str) -> str:
        """Turn a SPARQL query over the source into one over the target."""
        return self._native.rewrite(query)

    def __str__(self) -> str:
        return self._native.text()


@dataclass(frozen=True)
class Violation:
    """An incoming triple that breaks a bound."""

    triple: Triple
    bound: str
    source: str


@dataclass(frozen=True)
class Admission:
    """What became of incoming data. It is true if all was admitted."""

    verdict: str
    """`admitted`, `partial` or `rejected`."""
    admitted: Graph
    """The new triples that may go into the target."""
    violations: list[Violation]

    def __bool__(self) -> bool:
        return self.verdict == "admitted"
