"""RDF terms. Each is its text in canonical N-Triples, which is taken apart on demand."""

from __future__ import annotations

import re
from typing import NamedTuple

from rdfhom import _native

XSD = "http://www.w3.org/2001/XMLSchema#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

_ESCAPES = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f"}
_QUOTING = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r"})
_INTEGERS = re.compile(r"\w*[iI]nt(eger)?|(unsigned)?([lL]ong|[sS]hort|[bB]yte)")


def quoted(value: str) -> str:
    """The string as N-Triples writes it."""
    return f'"{value.translate(_QUOTING)}"'


def _unescaped(match: re.Match[str]) -> str:
    code = match[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else _ESCAPES.get(code, code)


class Term:
    """An IRI, a blank node, a literal or a triple term. `str` gives it in N-Triples."""

    __slots__ = ("_text",)
    _text: str

    @property
    def value(self) -> str:
        """The IRI, the label of the blank node, or the lexical form of the literal."""
        return self._text

    def to_python(self) -> object:
        """The number, truth value or time that a literal stands for, or else `value`."""
        return self.value

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.value!r})"

    def __eq__(self, other: object) -> bool:
        return self._text == other._text if isinstance(other, Term) else NotImplemented

    def __lt__(self, other: Term) -> bool:
        return self._text < other._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return from_text, (self._text,)


class NamedNode(Term):
    """An IRI.

    >>> print(rdfhom.NamedNode("http://example.org/a"))
    <http://example.org/a>
    """

    __slots__ = ()

    def __init__(self, value: str) -> None:
        self._text = _native.parse_term(f"<{value}>")

    @property
    def value(self) -> str:
        """The IRI."""
        return self._text[1:-1]


class BlankNode(Term):
    """A blank node. Without a label it is a new one."""

    __slots__ = ()

    def __init__(self, value: str | None = None) -> None:
        import uuid

        self._text = _native.parse_term(f"_:{'n' + uuid.uuid4().hex if value is None else value}")

    @property
    def value(self) -> str:
        """The label."""
        return self._text[2:]


class Literal(Term):
    """A literal. A number or a truth value gets its usual datatype.

    >>> print(rdfhom.Literal("chat", language="fr"))
    "chat"@fr
    >>> rdfhom.Literal(7).datatype.value, rdfhom.Literal(7).to_python()
    ('http://www.w3.org/2001/XMLSchema#integer', 7)
    """

    __slots__ = ()

    def __init__(
        self,
        value: str | int | float | bool,
        *,
        datatype: NamedNode | str | None = None,
        language: str | None = None,
    ) -> None:
        if datatype is not None and language is not None:
            raise ValueError("a literal has a datatype or a language, not both")
        lexical, usual = _spelled(value)
        datatype = datatype.value if isinstance(datatype, NamedNode) else datatype
        suffix = f"@{language}" if language else f"^^<{datatype or XSD + usual}>"
        self._text = _native.parse_term(quoted(lexical) + suffix)

    @property
    def value(self) -> str:
        """The lexical form."""
        escaped = self._text[1 : self._text.rindex('"')]
        if "\\" not in escaped:
            return escaped
        return re.sub(r"\\(u.{4}|U.{8}|.)", _unescaped, escaped)

    @property
    def language(self) -> str | None:
        """The language tag, without any direction."""
        suffix = self._suffix()
        return suffix[1:].partition("--")[0] if suffix.startswith("@") else None

    @property
    def direction(self) -> str | None:
        """`ltr` or `rtl`, if the literal has a base direction."""
        return self._suffix().partition("--")[2] or None if self.language else None

    @property
    def datatype(self) -> NamedNode:
        """The datatype, which every literal has."""
        if self.language:
            return NamedNode(RDF + ("dirLangString" if self.direction else "langString"))
        return NamedNode(self._suffix()[3:-1] or XSD + "string")

    def _suffix(self) -> str:
        return self._text[self._text.rindex('"') + 1 :]

    def to_python(self) -> object:
        """An `int`, `float`, `Decimal`, `bool`, `date` or `datetime` if one fits, else `value`."""
        import datetime
        import decimal

        kind = self._suffix().removeprefix(f"^^<{XSD}").removesuffix(">")
        value = self.value
        try:
            if _INTEGERS.fullmatch(kind):
                return int(value)
            match kind:
                case "double" | "float":
                    return float(value)
                case "decimal":
                    return decimal.Decimal(value)
                case "boolean":
                    return {"true": True, "1": True, "false": False, "0": False}[value]
                case "date":
                    return datetime.date.fromisoformat(value)
                case "dateTime" | "dateTimeStamp":
                    return datetime.datetime.fromisoformat(value.replace("Z", "+00:00"))
        except (ValueError, KeyError, ArithmeticError):
            pass
        return value

    def __repr__(self) -> str:
        suffix = self._suffix()
        if suffix.startswith("@"):
            return f"Literal({self.value!r}, language={suffix[1:]!r})"
        return f"Literal({self.value!r}{f', datatype={suffix[3:-1]!r}' if suffix else ''})"


def _spelled(value: str | int | float | bool) -> tuple[str, str]:
    if isinstance(value, bool):
        return str(value).lower(), "boolean"
    if isinstance(value, int):
        return str(value), "integer"
    if isinstance(value, float):
        return repr(float(value)).replace("inf", "INF").replace("nan", "NaN"), "double"
    if isinstance(value, str):
        return value, "string"
    raise TypeError(f"a literal is made of a string, a number or a truth value, not of {value!r}")


class TripleTerm(Term):
    """A triple that stands as the object of another, as RDF 1.2 allows."""

    __slots__ = ()

    def __init__(self, subject: Term, predicate: Term, object: Term) -> None:
        self._text = _native.parse_term(f"<<( {subject} {predicate} {object} )>>")

    @property
    def triple(self) -> Triple:
        """Its three terms."""
        return Triple(*map(from_text, self._text[4:-4].split(" ", 2)))

    def __repr__(self) -> str:
        return f"TripleTerm{tuple(self.triple)}"


class Triple(NamedTuple):
    """Three terms. `str` gives them in N-Triples."""

    subject: Term
    predicate: Term
    object: Term

    def __str__(self) -> str:
        return f"{self.subject} {self.predicate} {self.object} ."


_KINDS: dict[str, type[Term]] = {"<": NamedNode, "_": BlankNode, '"': Literal}


def from_text(text: str) -> Term:
    """The term of a text that the native half has written, and that so needs no check."""
    term = object.__new__(TripleTerm if text[1] == "<" == text[0] else _KINDS[text[0]])
    term._text = text
    return term


def from_texts(texts: tuple[str, str, str]) -> Triple:
    """The same for a triple."""
    return Triple(*map(from_text, texts))
