"""Helpers that keep messages short, safe and useful."""

from collections.abc import Iterable


def quoted(text: str, most: int = 40) -> str:
    """A user's text, fit for one line of a message."""
    return f"'{printable(text if len(text) <= most else text[: most - 1] + '…')}'"


def printable(text: str) -> str:
    """The text with control characters spelt out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() or _joins(text, at) else _spelt_out(each) for at, each in enumerate(text))


def _joins(text: str, at: int) -> bool:
    """Persian, Indic scripts and emoji are spelt with joiners. Beside ASCII, one is a slip that should show."""
    return text[at] in "\u200c\u200d" and at > 0 and not (text[at - 1].isascii() or text[at + 1 : at + 2].isascii())


def _spelt_out(character: str) -> str:
    if "\udc80" <= character <= "\udcff":
        return f"[byte {ord(character) - 0xDC00:02X}: wrong encoding]"
    return character.encode("unicode_escape").decode()


def listing(items: Iterable[str], word: str = "or", most: int = 8) -> str:
    """'a, b or c', cut short after `most` items."""
    unique = list(dict.fromkeys(items))
    if len(unique) > most + 1:
        unique[most:] = [f"{len(unique) - most} others"]
    return "".join(unique) if len(unique) < 2 else f"{', '.join(unique[:-1])} {word} {unique[-1]}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def typo_distance(first: str, second: str, most: int) -> int:
    """Slips of the hand between two words, or `most + 1` if more. Case counts as one slip in all."""
    if first == second:
        return 0
    first, second = first.lower(), second.lower()
    if abs(len(first) - len(second)) > most:
        return most + 1
    older: list[int] = []
    previous = list(range(len(second) + 1))
    for i, a in enumerate(first, 1):
        row = [i]
        for j, b in enumerate(second, 1):
            cost = min(previous[j] + 1, row[-1] + 1, previous[j - 1] + (a != b))
            if i > 1 and j > 1 and a == second[j - 2] and b == first[i - 2]:
                cost = min(cost, older[j - 2] + 1)
            row.append(cost)
        if min(row) > most and min(previous) >= most:
            return most + 1
        older, previous = previous, row
    return min(max(previous[-1], 1), most + 1)


def likely_meant(word: str, candidates: Iterable[str]) -> list[str]:
    """The candidates of which `word` is a plausible misspelling, nearest first."""
    most = 1 if len(word) < 6 else 2 if len(word) < 12 else 3
    near: list[tuple[int, bool, int, str]] = []
    for candidate in candidates:
        distance = typo_distance(word, candidate, most)
        # Any two one-letter names are one slip apart, which says nothing.
        if 0 < distance <= most and (distance < max(len(word), len(candidate)) or word.swapcase() == candidate):
            near.append((distance, word.lower() != candidate.lower(), len(near), candidate))
    return [entry[-1] for entry in sorted(near)]
