"""The keyword arguments that the store and the functions share."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]


class Options(TypedDict, total=False):
    """How to read and to reason. Each is the command's option of the same name."""

    timeout: float | None
    """Seconds after which a call raises `BudgetError`."""
    datatypes: str | Iterable[str] | None
    """`"all"`, `"none"`, or names such as `"xsd:integer"`."""
    same_as: bool
    trivial: bool
    ignore_inconsistency: bool
    max_depth: int | None
    max_facts: int | None
    base: str | None
    graph: str | None
    graphs: str
    """`"merged"` or `"apart"`: whether the default graph is the union of all graphs."""
    skip_invalid: bool
    lenient: bool
    imports: bool
    catalogs: Iterable[Path]
    contexts: Mapping[str, Path]
    encoding: str | None


_DEFAULTS: Options = {
    "timeout": None,
    "datatypes": None,
    "same_as": False,
    "trivial": False,
    "ignore_inconsistency": False,
    "max_depth": None,
    "max_facts": None,
    "base": None,
    "graph": None,
    "graphs": "merged",
    "skip_invalid": False,
    "lenient": False,
    "imports": False,
    "catalogs": (),
    "contexts": {},
    "encoding": None,
}


def completed(regime: str, given: Options) -> dict[str, object]:
    """All options, as the native half takes them."""
    for name in given:
        if name not in _DEFAULTS:
            raise TypeError(f"unexpected keyword argument {name!r}")
    options = _DEFAULTS | given
    if min(options["max_depth"] or 0, options["max_facts"] or 0) < 0:
        raise ValueError("max_depth and max_facts cannot be negative")
    datatypes = options["datatypes"]
    return {
        **options,
        "regime": regime,
        "datatypes": datatypes if isinstance(datatypes, str | None) else ",".join(datatypes),
        "catalogs": several(options["catalogs"]),
        "contexts": list(options["contexts"].items()),
    }


def several(values: object) -> list[object]:
    """The values as a list, of which one may be given alone."""
    if isinstance(values, str | os.PathLike) or not isinstance(values, Iterable):
        return [] if values is None else [values]
    return list(values)
