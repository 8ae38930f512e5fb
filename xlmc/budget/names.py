"""Matching a name in a model or a correlation to an input."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from xlmc.budget.spelling import cleaned
from xlmc.errors import NAME, XlmcError, listing, suggestion


def exact(name: str) -> str:
    return unicodedata.normalize("NFKC", cleaned(name))


def in_any_case(name: str) -> str:
    return exact(name).casefold()


def _loose(name: str) -> str:
    return re.sub(r"\W+", "_", in_any_case(name)).strip("_")


class Names:
    """Each input has one or more names. Exact case wins; then any case, if that is unique."""

    def __init__(self, names: Sequence[Sequence[str]]) -> None:
        self.first = [aliases[0] for aliases in names]
        self._indexes: list[tuple[Callable[[str], str], dict[str, set[int]]]] = []
        for spelled in (exact, _loose):
            index: dict[str, set[int]] = {}
            for i, aliases in enumerate(names):
                for alias in aliases:
                    index.setdefault(spelled(alias), set()).add(i)
            self._indexes.append((spelled, index))

    def find(self, name: str) -> int | None:
        # Punctuation is ignored in the inputs' names only: A1:B1 is no spelling of A1_B1.
        for spelled, index in self._indexes[: 1 if re.search("[:!$]", name) else 2]:
            found = sorted(index.get(spelled(name), ()))
            if found[1:]:
                raise XlmcError(
                    f'"{name}" could be any of {len(found)} inputs '
                    f"({listing(self.first[i] for i in found)}). Give each a name of its own.",
                    NAME,
                )
            if found:
                return found[0]
        return None

    def unknown(self, name: str) -> XlmcError:
        known = f" The inputs are {listing(self.first)}." if self.first else ""
        return XlmcError(f'"{name}" is not an input.{suggestion(name, self.first) or known}', NAME)

    def index(self, name: str) -> int:
        if (found := self.find(name)) is None:
            raise self.unknown(name)
        return found
