"""Text without the differences that spelling makes."""

import unicodedata
from functools import lru_cache

_FOLDED = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe"})


@lru_cache(maxsize=20_000)
def plain(text: str) -> str:
    """Text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(_FOLDED)
    return "".join(each for each in letters if not unicodedata.combining(each))
