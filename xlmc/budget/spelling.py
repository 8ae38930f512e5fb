"""Text reduced to what matters for recognising it."""

import re
import unicodedata
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad"))
_INVISIBLE |= dict.fromkeys([*range(9), *range(14, 28), 127])
_DASHES = str.maketrans("−–—‐‑", "-----")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ORDINARY = _INVISIBLE | _DASHES | _FULL_WIDTH
_SCRIPTS = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
# Chinese, Japanese and Korean, whose words need no spaces between them.
UNSPACED = re.compile(f"[{_SCRIPTS}]")
_WORD = re.compile(rf"[{_SCRIPTS}]+|[^\W_{_SCRIPTS}]+|[±%/^*·×]")


def cleaned(value: object) -> str:
    """A cell's text with ordinary spaces, dashes and digits, and nothing invisible."""
    if type(value) is str:
        return _cleaned(value)
    if value is None:
        return ""
    return _cleaned(f"{value:.15g}" if isinstance(value, float) else str(value))


@lru_cache(maxsize=16384)
def _cleaned(text: str) -> str:
    return " ".join(text.translate(_ORDINARY).split())


def folded(value: object) -> str:
    """Lower-case words with no accents or punctuation."""
    text = cleaned(value).casefold().replace("+/-", "±")
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("ı", "i"))
        plain = "".join(c for c in letters if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", plain).lower()
    return " ".join(_WORD.findall(text))
