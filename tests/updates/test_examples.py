"""The examples and the seven XMark updates of Baazizi's thesis (2012), on documents made to fit them."""

import pytest

from tests.expressions.running import updated

# Numbers are those of the thesis; lettered cases are added. Each has a content of <doc>, an update, and the result.
EXAMPLES = {
    "33": (
        "<a><b/><c/><c/><d/></a><a><b/></a>",
        "for $x in /doc/a where $x/d return delete nodes $x/b",
        "<a><c/><c/><d/></a><a><b/></a>",
    ),
    "35": (
        "<a><b/><c/></a><a/>",
        "for $x in /doc/a return insert node <e>new</e> as last into $x",
        "<a><b/><c/><e>new</e></a><a><e>new</e></a>",
    ),
    "37": (
        "<a><b>fo<c/>ot</b><d/></a><a><b>foot</b><d/></a>",
        'for $x in /doc/a where $x/b/text() = "foot" return delete nodes $x/d',
        "<a><b>fo<c/>ot</b><d/></a><a><b>foot</b></a>",
    ),
    "39": (
        "<a><b><f/></b><c/><d><g/></d></a>",
        "for $x in /doc/a return replace node $x/b with $x/d",
        "<a><d><g/></d><c/><d><g/></d></a>",
    ),
    "57": (
        "<a><b>k</b><c>u<f/>v</c><d><g/></d></a><e><c>w</c></e>",
        'insert nodes (for $x in /doc/a where $x/b/text() = "k" return ($x/d, $x/c/text())) as last into '
        "/doc/e[c = <c>w</c>]",
        "<a><b>k</b><c>u<f/>v</c><d><g/></d></a><e><c>w</c><d><g/></d>uv</e>",
    ),
    "58": (
        "<a>uz<b/><c><f/></c></a>",
        'for $x in /doc/a return rename node $x/c as "b"',
        "<a>uz<b/><b><f/></b></a>",
    ),
    "59": (
        "<a><b/><b><f/></b><b><c/></b></a>",
        "for $x in /doc/a/b where not($x/c) return delete node $x",
        "<a><b><c/></b></a>",
    ),
    "60": (
        "<a><d><f/></d></a>",
        'for $x in /doc/a return insert nodes ("txt", <new/>) as first into $x',
        "<a>txt<new/><d><f/></d></a>",
    ),
    "61": (
        "<a><b/><c/></a><a><b/></a>",
        "for $x in /doc/a where $x/c return insert nodes (<e/>, <c/>) as first into $x",
        "<a><e/><c/><b/><c/></a><a><b/></a>",
    ),
    "62": (
        "<a>fo<b><f/></b><d/>ot<c/></a>",
        'for $x in /doc/a where $x/text() = "ot" return delete nodes $x/c',
        "<a>fo<b><f/></b><d/>ot</a>",
    ),
    "A": (
        "<a><b/><c><f/></c><d><f/></d></a>",
        "delete nodes /doc/a/*[2]/f",
        "<a><b/><c></c><d><f/></d></a>",
    ),
    "B": (
        "<a><d>t<f><g/></f></d></a><e/>",
        "insert nodes /doc/a/d/node() into /doc/e",
        "<a><d>t<f><g/></f></d></a><e>t<f><g/></f></e>",
    ),
    "C": (
        "<a>x<b/>y</a>",
        "let $a := /doc/a, $b := $a/b return (delete node $b, insert node <l/> as last into $a, insert node "
        "<i/> into $a, insert nodes (<p/>, 1, 2) after $b, insert node <q/> after $b, replace node $b with "
        "<r/>)",
        "<a>x<r/><p/>1 2<q/>y<i/><l/></a>",
    ),
    "D": (
        "<a>x<b/></a>",
        'replace value of node /doc/a with "v", insert node <i/> into /doc/a',
        "<a>v</a>",
    ),
    "E": (
        "<a><d/></a><a/>",
        'for $x in /doc/a return rename node $x/d as "z"',
        "XUDY0027",
    ),
}

AUCTION = (
    "<site><regions><africa><item><location>United States</location><mailbox><mail><text>a<bold>b</bold>"
    "</text></mail></mailbox></item></africa><australia/></regions>"
    "<categories><category><description><text><bold>c</bold></text></description></category></categories>"
    "<people><person><name>Al</name><emailaddress>1</emailaddress><address><street>S</street><city>"
    "C</city><country>United States</country><zipcode>9</zipcode></address><homepage>h</homepage></person>"
    "<person><name>Bo</name><emailaddress>2</emailaddress><address><country>Malaysia</country></address>"
    "<homepage>h</homepage></person><person><name>Bo</name><emailaddress>3</emailaddress></person>"
    "</people>"
    "<open_auctions><open_auction><privacy>Yes</privacy></open_auction><open_auction/></open_auctions>"
    "<closed_auctions><closed_auction><price>5</price></closed_auction><closed_auction><price>7</price>"
    "<annotation/></closed_auction></closed_auctions></site>"
)
# Each update, then a piece of the text and what it becomes.
XMARK = {
    "U1": (
        "for $x in /site/closed_auctions/closed_auction where not($x/annotation) return insert node "
        "<annotation>Empty Annotation</annotation> as last into $x",
        "<price>5</price>",
        "<price>5</price><annotation>Empty Annotation</annotation>",
    ),
    "U2": (
        'for $x in /site/people/person/address where $x/country/text() = "United States" return replace node '
        '$x with <address><street>{$x/street/text()}</street><city>"NewYork"</city><country>"USA"</country>'
        "<province>{$x/province/text()}</province><zipcode>{$x/zipcode/text()}</zipcode></address>",
        "<city>C</city><country>United States</country>",
        '<city>"NewYork"</city><country>"USA"</country><province/>',
    ),
    "U3": (
        'for $x in /site/regions//item/location where $x/text() = "United States" return replace value of '
        'node $x with "USA"',
        "<location>United States<",
        "<location>USA<",
    ),
    "U4": (
        "delete nodes /site/regions//item/mailbox/mail",
        "<mail><text>a<bold>b</bold></text></mail>",
        "",
    ),
    "U5": (
        'for $x in /site//text/bold return rename node $x as "emph"',
        "bold>",
        "emph>",
    ),
    "U6": (
        "for $x in /site/people/person where not($x/homepage) return insert node <homepage>"
        "www.{$x/name/text()}Page.com</homepage> after $x/emailaddress",
        "3</emailaddress>",
        "3</emailaddress><homepage>www.BoPage.com</homepage>",
    ),
    "U7": (
        "for $x in /site/people/person, $y in /site/people/person where $x/name/text() = $y/name/text() and "
        'not($y/address) and $x/address/country = "Malaysia" return insert node $x/address after '
        "$y/emailaddress",
        "3</emailaddress>",
        "3</emailaddress><address><country>Malaysia</country></address>",
    ),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name):
    content, update, expected = EXAMPLES[name]
    assert updated(update, f"<doc>{content}</doc>") == (f"<doc>{expected}</doc>" if "<" in expected else expected)


@pytest.mark.parametrize("name", XMARK)
def test_xmark_update(name):
    update, old, new = XMARK[name]
    assert old in AUCTION
    assert updated(update, AUCTION) == AUCTION.replace(old, new)
