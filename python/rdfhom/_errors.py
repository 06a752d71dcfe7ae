"""Exceptions and warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rdfhom._verdicts import Clash


class Error(Exception):
    """The base of rdfhom's exceptions."""

    def __str__(self) -> str:
        return str(self.args[0])


class InputError(Error, ValueError):
    """A file, a text, a term or an option is faulty.

    `file`, `line` and `column` say where, as far as that is known. Lines and columns count from 1.

    >>> try:
    ...     rdfhom.Store(data="<urn:a> <urn:b> .", format="ttl")
    ... except rdfhom.InputError as error:
    ...     print(error.file, error.line, error.column)
    data 1 17
    """

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.file = file
        self.line = line
        self.column = column


class MissingFileError(InputError, FileNotFoundError):
    """A file does not exist."""


class BudgetError(Error):
    """The answer is unknown, for the time or another budget ran out. This never means "no"."""


class InconsistentError(Error):
    """The input is inconsistent, so everything follows from it. `clashes` says why."""

    def __init__(self, message: str, clashes: Sequence[Clash] = ()) -> None:
        super().__init__(message)
        self.clashes = list(clashes)


class NoSolutionError(Error):
    """No graph satisfies both a mapping and its shapes. `causes` has the first few reasons."""

    def __init__(self, message: str, causes: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.causes = list(causes)


class RdfhomWarning(UserWarning):
    """Something was left out, or may mislead."""


class InconsistencyWarning(RdfhomWarning):
    """A store that is inconsistent has answered from its closure."""


def warn(message: str, category: type[Warning] = RdfhomWarning) -> None:
    """Warn at the first line up the stack that is not rdfhom's."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def tell(message: str, is_warning: bool) -> None:
    """Pass on what the native half has noticed. A note goes to the logger `rdfhom`."""
    if is_warning:
        warn(message)
    else:
        import logging

        logging.getLogger("rdfhom").info("%s", message)
