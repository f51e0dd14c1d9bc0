import pytest

from hedgerow.text.wording import printable


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a\x1b[0m\u202e", "a\\x1b[0m\\u202e"),
        ("\u0645\u06cc\u200c\u0631\u0648\u0645", "\u0645\u06cc\u200c\u0631\u0648\u0645"),
        ("\U0001f469\u200d\U0001f33e", "\U0001f469\u200d\U0001f33e"),
        ("ti\u200dtle", "ti\\u200dtle"),
    ],
)
def test_only_what_is_invisible_by_mistake_is_spelt_out(text, shown):
    assert printable(text) == shown
