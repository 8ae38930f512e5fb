"""Excel's objects, called by name through IDispatch, and let go when a call from Excel ends.

pywin32's own wrappers ask Excel for type information on each object, depend on a cache that can
be damaged, and keep Excel alive for as long as anything refers to them.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from xlmc.errors import XlmcError

# One of Excel's objects, known only at run time.
Com = Any

# The members that take arguments or do something. Any other is read as a property.
_METHODS = set(
    """Add Axes Calculate CalculateFull CallUDF ChartGroups ChartObjects ClearContents Delete
    Evaluate Item NewSeries Open Protect Range SaveCopyAs SeriesCollection Unprotect""".split()
)
# What some members return. Objects of one kind number their members alike, which saves asking.
_KINDS = {
    **dict.fromkeys(
        "Range UsedRange SpillParent SpillingToRange CurrentArray MergeArea EntireRow".split(),
        "Range",
    ),
    **{x: x for x in "Worksheet Worksheets Names ListObjects ListColumns".split()},
    "Worksheet.Parent": "Workbook",
    **{f"{x}s.Item": x for x in "Worksheet Name ListObject ListColumn".split()},
}
_METHOD, _GET, _PUT = 1, 2, 4
# As VBA calls Excel. In the user's own locale, formulas and formats would come translated.
_ENGLISH = 1033

_member_numbers: dict[tuple[str, str], int] = {}


class ExcelFailure(XlmcError):
    """Excel refused a member, or does not have it."""

    def __init__(self, member: str, cause: Exception) -> None:
        details = cause.args[2] if len(cause.args) > 2 else None
        described = details[2] if details and details[2] else next(iter(cause.args[1:]), cause)
        super().__init__(f"Excel refused {member}: {described}")


class Link:
    """Holds every object that one call from Excel, or one button, has been given."""

    def __init__(self) -> None:
        self._interfaces: list[Any] = []

    def wrap(self, value: Any, kind: str | None = None) -> Com:
        """An object as a Dispatch, and any other value as it is."""
        if not hasattr(value, "GetIDsOfNames"):
            return value
        self._interfaces.append(value)
        return Dispatch(self, len(self._interfaces) - 1, kind)

    def interface(self, index: int) -> Any:
        return self._interfaces[index]

    def close(self) -> None:
        self._interfaces.clear()


class Dispatch:
    _link: Link
    _index: int
    _kind: str | None

    def __init__(self, link: Link, index: int, kind: str | None) -> None:
        vars(self).update(_link=link, _index=index, _kind=kind)

    def __getattr__(self, member: str) -> Com:
        if member.startswith("_"):
            raise AttributeError(member)
        if member in _METHODS:
            return partial(self._invoke, member, _METHOD | _GET)
        return self._invoke(member, _GET)

    def __setattr__(self, member: str, value: object) -> None:
        self._invoke(member, _PUT, value)

    def __call__(self, key: int | str) -> Com:
        return self.Item(key)

    def __iter__(self) -> Iterator[Com]:
        return (self.Item(i + 1) for i in range(self.Count))

    def _invoke(self, member: str, how: int, *arguments: object) -> Com:
        link = self._link
        try:
            result = link.interface(self._index).Invoke(
                self._number(member),
                _ENGLISH,
                how,
                how != _PUT,
                *(link.interface(x._index) if isinstance(x, Dispatch) else x for x in arguments),
            )
        except Exception as cause:  # pywin32's com_error, which only Windows can import.
            raise ExcelFailure(member, cause) from None
        return link.wrap(result, _KINDS.get(member) or _KINDS.get(f"{self._kind}.{member}"))

    def _number(self, member: str) -> int:
        key = self._kind or "", member
        if self._kind is None or key not in _member_numbers:
            _member_numbers[key] = self._link.interface(self._index).GetIDsOfNames(member)
        return _member_numbers[key]
