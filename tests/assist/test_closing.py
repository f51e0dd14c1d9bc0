import pytest

from hedgerow.assist.markup.closing import closing


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<a>$0", "$0</a>"),
        ('<r><a k="v">$0</r>', "$0</a>"),
        ("<a><a>$0</a>", "$0</a>"),
        ("<r><a>$0text</a></r>", None),
        ("<r><a>$0</a></r>", None),
        ("<r><a/>$0</r>", None),
        ('<r k=">$0"/>', None),
        ("<r>a >$0</r>", None),
        ("<r><!-- <a>$0 --></r>", None),
        ("<r><a>text</$0</r>", "a>$0"),
        ("<r>\n  <a>\n    <b/>\n  </$0\n</r>", "a>$0"),
        ("<r><a>text</$0></r>", "a$0"),
        ("<r><a/></$0", "r>$0"),
        ("<r><a>text</$0</a></r>", None),
        ('<r><a k="v"/$0</r>', ">$0"),
        ("<r><a/$0></r>", None),
        ('<r><a k="x/$0</r>', None),
        ("<r>and/$0</r>", None),
    ],
)
def test_a_tag_is_finished_only_if_it_needs_it(project, text, expected):
    assert closing(project.open(text), project.cursor) == expected
