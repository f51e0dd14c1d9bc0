import random
import re

import pytest

from hedgerow.text import buffer as module
from hedgerow.text.buffer import Buffer, Unit
from hedgerow.text.diffs import unified
from hedgerow.text.edits import Edit, composed, difference, edited_text, inverse

WIDTHS = {
    Unit.CHARACTER: len,
    Unit.UTF16: lambda text: len(text.encode("utf-16-le")) // 2,
    Unit.UTF8: lambda text: len(text.encode()),
}


def random_text(chance, most):
    return "".join(
        chance.choices(["a", "b", "\n", "\r", "\r\n", "é", "😀", "\u2028", "\x0c"], k=chance.randrange(most))
    )


def random_edits(chance, text):
    cuts = sorted(chance.choices(range(len(text) + 1), k=2 * chance.randrange(4)))
    return [Edit(start, end, random_text(chance, 4)) for start, end in zip(cuts[::2], cuts[1::2], strict=True)]


@pytest.mark.parametrize("seed", range(3))
def test_a_buffer_agrees_with_a_plain_string(monkeypatch, seed):
    monkeypatch.setattr(module, "CHUNK", 3)
    monkeypatch.setattr(module, "GROUP", 2)
    chance = random.Random(seed)
    text = random_text(chance, 60)
    buffer = Buffer(text)
    for _ in range(120):
        start = chance.randint(0, len(text))
        end, new = min(len(text), start + chance.choice([0, 1, 3, 20])), random_text(chance, 12)
        old, old_text = buffer, text
        buffer, text = buffer.replace(start, end, new), text[:start] + new + text[end:]
        assert (buffer.text, len(buffer), buffer.slice(start - 2, end), old.text) == (
            text, len(text), text[max(0, start - 2) : end], old_text,
        )  # fmt: skip
        starts = [0, *(match.end() for match in re.finditer(r"\r\n|\r|\n", text))]
        for offset in chance.choices(range(len(text) + 1), k=6):
            line = max(number for number, at in enumerate(starts) if at <= offset)
            for unit, width in WIDTHS.items():
                position = line, width(text[starts[line] : offset])
                assert buffer.position(offset, unit) == position
                assert buffer.offset(*position, unit) == offset - (text[offset - 1 : offset + 1] == "\r\n")


def test_a_position_past_the_end_means_the_end():
    buffer = Buffer("ab\r\ncd")
    assert (buffer.offset(0, 99), buffer.offset(1, 99), buffer.offset(7, 0)) == (2, 6, 6)


def test_edits_compose_and_invert():
    chance = random.Random(1)
    for _ in range(400):
        original = Buffer(random_text(chance, 25))
        first = random_edits(chance, original.text)
        middle = Buffer(edited_text(original, first))
        second = random_edits(chance, middle.text)
        assert edited_text(original, composed(first, second, middle)) == edited_text(middle, second)
        assert edited_text(middle, inverse(first, original)) == original.text
        assert edited_text(original, [difference(original.text, middle.text)]) == middle.text


def test_a_diff_applies():
    chance = random.Random(2)
    for _ in range(60):
        old = [f"{chance.randrange(20)}\n" for _ in range(chance.randrange(300))]
        new = list(old)
        for _ in range(chance.randrange(5)):
            at = chance.randint(0, len(new))
            new[at : at + chance.choice([0, 1, 90])] = ["x\n"] * chance.choice([0, 1, 90])
        result, at = [], 0
        before, after = "".join(old), "".join(new)
        for line in list(unified(Buffer(before), [difference(before, after)], "f"))[2:]:
            if header := re.match(r"@@ -(\d+),(\d+)", line):
                start = int(header[1]) - (header[2] != "0")
                result, at = result + old[at:start], start
            else:
                assert line[0] == "+" or old[at] == line[1:]
                result, at = result + [line[1:]] * (line[0] != "-"), at + (line[0] != "+")
        assert result + old[at:] == new
