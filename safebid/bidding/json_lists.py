"""Long lists in a JSON file, which a step extends without encoding their old items again."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from uniform_price.support.memory import without_garbage_collection

Document: TypeAlias = dict[str, Any]

_ENCODER, _DECODER = json.JSONEncoder(ensure_ascii=False), json.JSONDecoder()
_BEFORE_KEY, _BEFORE_VALUE = re.compile(r"\s*[{,]\s*"), re.compile(r"\s*:\s*")
_NEW_LINE, _END = "\n    ", "\n  ]"


@dataclass(frozen=True)
class JsonList:
    """Objects that are written one to a line. `written` is the list's text, where that is at hand."""

    documents: tuple[Document, ...] = field(default=(), hash=False)
    written: str | None = field(default=None, compare=False)

    def lines(self) -> tuple[str, ...]:
        return tuple(map(_ENCODER.encode, self.documents))

    def text(self) -> str:
        if not self.documents:
            return "[]"
        return self.written or "[" + ",".join(_NEW_LINE + line for line in self.lines()) + _END

    def extended(self, documents: Iterable[Document]) -> "JsonList":
        added = JsonList(tuple(documents))
        if not (self.documents and self.written):
            return JsonList(self.documents + added.documents)
        new_lines = "".join(f",{_NEW_LINE}{line}" for line in added.lines())
        return JsonList(self.documents + added.documents, self.written.removesuffix(_END) + new_lines + _END)


# Decoded JSON has no cycles, and looking for them takes most of the time on a month of curves.
@without_garbage_collection()
def decoded_members(text: str) -> tuple[Document, dict[str, str]]:
    """The members of a valid JSON object, and the text of each.

    >>> decoded_members('{"pairs": 2, "past": [1,  2]}')
    ({'pairs': 2, 'past': [1, 2]}, {'pairs': '2', 'past': '[1,  2]'})
    """
    members, texts, position = {}, {}, 0
    while before_key := _BEFORE_KEY.match(text, position):
        key, position = _DECODER.raw_decode(text, before_key.end())
        colon = _BEFORE_VALUE.match(text, position)
        assert colon is not None
        members[key], position = _DECODER.raw_decode(text, colon.end())
        texts[key] = text[colon.end() : position]
    return members, texts
