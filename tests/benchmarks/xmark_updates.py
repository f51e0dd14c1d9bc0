"""Updates of the XMark auction site. The first seven follow those of the type-based projection benchmark."""

_PERSON = "/site/people/person"
_OPEN = "/site/open_auctions/open_auction"
_CLOSED = "/site/closed_auctions/closed_auction"
_ITEM = "/site/regions//item"

UPDATES = {
    "U1": f"for $x in {_CLOSED} where not($x/annotation) "
    "return insert node <annotation>Empty Annotation</annotation> as last into $x",
    "U2": f"for $x in {_PERSON}/address where $x/country/text() = 'United States' return replace node $x with "
    '<address><street>{$x/street/text()}</street><city>"NewYork"</city><country>"USA"</country>'
    "<province>{$x/province/text()}</province><zipcode>{$x/zipcode/text()}</zipcode></address>",
    "U3": f"for $x in {_ITEM}/location where $x/text() = 'United States' return replace value of node $x with 'USA'",
    "U4": f"delete nodes {_ITEM}/mailbox/mail",
    "U5": "for $x in /site//text/bold return rename node $x as 'emph'",
    "U6": f"for $x in {_PERSON} where not($x/homepage) "
    "return insert node <homepage>www.{$x/name/text()}Page.com</homepage> after $x/emailaddress",
    "U7": f"for $x in {_PERSON}, $y in {_PERSON} where $x/name/text() = $y/name/text() and not($y/address) "
    "and $x/address/country = 'Malaysia' return insert node $x/address after $y/emailaddress",
    "drop-first-bids": f"delete nodes {_OPEN}/bidder[1]",
    "drop-keywords": "delete nodes //keyword",
    "drop-cheap-sales": f"delete nodes {_CLOSED}[price < 10]",
    "drop-incomes": f"delete nodes {_PERSON}/profile/@income",
    "drop-unreachable": f"delete nodes {_PERSON}[not(phone) and not(homepage)]",
    "drop-asia": "delete nodes /site/regions/asia/item",
    "drop-interests": "delete nodes //interest",
    "drop-notes": f"delete nodes {_OPEN}/annotation/description",
    "add-bid": f"for $x in {_OPEN} return insert node <bidder><date>1</date><time>1</time>"
    "<personref person='person51'/><increase>3</increase></bidder> before $x/current",
    "add-phone": f"for $x in {_PERSON}[not(phone)] return insert node <phone>0</phone> after $x/emailaddress",
    "add-reserve": f"for $x in {_OPEN}[not(reserve)] "
    "return insert node <reserve>{$x/initial/text()}</reserve> after $x/initial",
    "add-featured": f"for $x in {_ITEM}[not(@featured)] return insert node attribute featured {{'yes'}} into $x",
    "add-category": "insert node <category id='new'><name>New</name><description><text>gold</text></description>"
    "</category> as first into /site/categories",
    "add-person": "insert node <person id='new'><name>N</name><emailaddress>n</emailaddress></person> "
    "into /site/people",
    "move-items": "for $x in /site/regions/africa/item[quantity > 1] "
    "return (delete node $x, insert node $x into /site/regions/europe)",
    "set-prices": f"for $x in {_CLOSED}/price return replace value of node $x with $x * 2",
    "set-names": f"for $x in {_PERSON}/name return replace value of node $x with upper-case($x)",
    "set-sellers": f"for $x in {_CLOSED}/seller/@person return replace value of node $x with 'person0'",
    "set-last-increase": f"for $x in {_OPEN}/bidder[last()]/increase return replace value of node $x with '1'",
    "set-initial": f"for $x in {_OPEN}[not(bidder)]/initial return replace value of node $x with '1'",
    "flatten": f"for $x in {_ITEM}/description/parlist return replace node $x with <text>{{string($x)}}</text>",
    "hide-cards": "for $x in //creditcard return replace node $x with <creditcard>hidden</creditcard>",
    "rename-emph": f"for $x in {_CLOSED}//emph return rename node $x as 'bold'",
    "rename-homepage": "for $x in //homepage return rename node $x as 'url'",
    "rename-item-names": "for $x in /site/regions/europe/item/name return rename node $x as 'title'",
}
