"""Finds known terms in names, whatever their case, accents, separators and compounds."""

import re
import unicodedata
from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")

LONGEST_NAME = 300
SHORTEST_SPLIT_TERM = 5
"""A shorter term written as one word must be found as one word: "t e" is no "te"."""

_LETTERS = str.maketrans({"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ı": "i"})
_WORD = re.compile(r"[^\W\d_]+|\d+")
_NUMBERS = re.compile(r"\d{2,}|[0-25-9]|CW ?\d{3}[A-Z]\b")
"""Also the codes of copper alloys, such as CW617N, which would pass for cold water."""
_CAMEL = re.compile(r"(?<=[a-zà-ÿ]{2})(?=[A-ZÀ-Þ])|(?<=[A-ZÀ-Þ]{2})(?=[A-ZÀ-Þ][a-zà-ÿ]{3})")
_SMALL_WORDS = frozenset({"a", "d", "da", "de", "del", "des", "di", "do", "du", "la", "le", "of", "the"})
_SPELT_UMLAUT = re.compile("(?<=[aou])e|(?<=.a)a")


def fold(word: str) -> str:
    """Return `word` in the one form that all its spellings share.

    >>> fold("Rücklauf") == fold("RUECKLAUF") == fold("rucklauf")
    True
    """
    word = word.casefold()
    if not word.isascii():
        letters = unicodedata.normalize("NFKD", word.translate(_LETTERS))
        word = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _SPELT_UMLAUT.sub("", word)


def without_numbers(text: str) -> str:
    """Return `text` without its running numbers, so that like names share one look-up. "3-way" keeps its 3."""
    return _NUMBERS.sub(" ", text)


class _Term(NamedTuple):
    letters: str
    open_start: bool
    open_end: bool
    capitals: bool
    may_split: bool


class Match(NamedTuple, Generic[T]):
    """A term found in a name. `word` counts the name's words, up to the one in which the term ends."""

    meaning: T
    start: int
    end: int
    word: int
    quote: str


class Lexicon(Generic[T]):
    """Terms and their meanings.

    >>> words = Lexicon[str]()
    >>> words.add("*pumpe", "pump"); words.add("wärmepumpe", "heat pump")
    >>> [match.meaning for match in words.find("Umwälzpumpe an Waerme-Pumpe")]
    ['pump', 'heat pump']
    """

    def __init__(self) -> None:
        self._terms: dict[str, dict[str, tuple[_Term, T]]] = defaultdict(dict)
        self._found: dict[str, tuple[Match[T], ...]] = {}

    def add(self, term: str, meaning: T) -> None:
        """Add `term`, in place of an earlier one with the same letters. Raises ValueError if it is too short."""
        words = _WORD.findall(unicodedata.normalize("NFC", term))
        letters = "".join(map(fold, words))
        if len(letters) < 2:
            raise ValueError(term)
        may_split = len(words) > 1 or len(letters) >= SHORTEST_SPLIT_TERM
        parsed = _Term(letters, term.startswith("*"), term.endswith("*"), term.isupper(), may_split)
        self._terms[letters[:2]][letters] = (parsed, meaning)
        # Family names leave out small words: "Maquina_Lavar_Roupa".
        inner = [word for word in map(fold, words[1:-1]) if word not in _SMALL_WORDS]
        if len(inner) < len(words) - 2:
            short = "".join([fold(words[0]), *inner, fold(words[-1])])
            self._terms[short[:2]].setdefault(short, (parsed._replace(letters=short), meaning))

    def find(self, text: str) -> tuple[Match[T], ...]:
        """Return the terms in `text` from left to right, but for those inside a longer one."""
        found = self._found.get(text)
        if found is None:
            found = self._found[text] = self._search(text)
        return found

    def _search(self, text: str) -> tuple[Match[T], ...]:
        words = _WORD.findall(_CAMEL.sub(" ", unicodedata.normalize("NFC", text[:LONGEST_NAME])))
        folded = [fold(word) for word in words]
        letters = "".join(folded)
        edges = [0, *accumulate(map(len, folded))]
        matches: list[Match[T]] = []
        for start in range(len(letters) - 1):
            longest: Match[T] | None = None
            for term, meaning in self._terms.get(letters[start : start + 2], {}).values():
                end = start + len(term.letters)
                if letters.startswith(term.letters, start) and (longest is None or end > longest.end):
                    first, last = bisect_right(edges, start) - 1, bisect_right(edges, end - 1) - 1
                    quote = " ".join(words[first : last + 1])
                    if _fits(term, quote, start == edges[first], end == edges[last + 1], last > first):
                        longest = Match(meaning, start, end, last, quote)
            if longest and (not matches or longest.end > matches[-1].end):
                matches.append(longest)
        return tuple(matches)


def _fits(term: _Term, quote: str, at_start: bool, at_end: bool, is_split: bool) -> bool:
    if is_split and not (term.may_split and (at_start or at_end)):
        return False
    return (at_start or term.open_start) and (at_end or term.open_end) and (not term.capitals or quote.isupper())
