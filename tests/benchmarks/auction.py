"""A valid document with the shape and the proportions of XMark's auction site, at any size."""

import random

REGIONS = {"africa": 5, "asia": 20, "australia": 22, "europe": 60, "namerica": 100, "samerica": 10}
_TEXT = "location quantity name payment shipping from to date emailaddress phone street city country province zipcode"
_TEXT += " homepage creditcard education gender business age initial time increase current privacy type price happiness"
DTD = f"""\
<!ELEMENT site (regions, categories, people, open_auctions, closed_auctions)>
<!ELEMENT regions ({", ".join(REGIONS)})>
{"".join(f"<!ELEMENT {name} (item*)>" for name in REGIONS)}
<!ELEMENT item (location, quantity, name, payment, description, shipping, incategory+, mailbox)>
<!ELEMENT description (text | parlist)> <!ELEMENT parlist (listitem*)> <!ELEMENT listitem (text | parlist)*>
{"".join(f"<!ELEMENT {name} (#PCDATA | bold | keyword | emph)*>" for name in ("text", "bold", "keyword", "emph"))}
<!ELEMENT mailbox (mail*)> <!ELEMENT mail (from, to, date, text)>
<!ELEMENT categories (category+)> <!ELEMENT category (name, description)> <!ELEMENT people (person*)>
<!ELEMENT person (name, emailaddress, homepage?, address*, homepage?, phone?, creditcard?, profile?, watches?)>
<!ELEMENT address (street, city, country, province?, zipcode)>
<!ELEMENT profile (interest*, education?, gender?, business, age?)> <!ELEMENT watches (watch*)>
<!ELEMENT open_auctions (open_auction*)> <!ELEMENT closed_auctions (closed_auction*)>
<!ELEMENT open_auction (initial, bidder*, current, privacy?, itemref, seller, annotation, quantity, type)>
<!ELEMENT bidder (date, time, personref, increase)>
<!ELEMENT closed_auction (seller, buyer, itemref, price, date, quantity, type, annotation?)>
<!ELEMENT annotation (#PCDATA | author | description | happiness)*>
{"".join(f"<!ELEMENT {name} (#PCDATA)>" for name in _TEXT.split())}
{"".join(f"<!ATTLIST {name} id ID #REQUIRED>" for name in ("item", "category", "person", "open_auction"))}
""" + "".join(
    f"<!ELEMENT {name} EMPTY><!ATTLIST {name} ref IDREF #REQUIRED>\n"
    for name in ("incategory", "interest", "watch", "itemref", "seller", "buyer", "author", "personref")
)


def write(path, megabytes):
    """About 15,000 elements in each megabyte, as in XMark."""
    (path.parent / "auction.dtd").write_text(DTD)
    with open(path, "w", encoding="utf-8") as file:
        file.writelines(_Auction(megabytes * 0.9).parts())
    return path


def _element(name, *children, number=None):
    identifier = "" if number is None else f' id="{name}{number}"'
    return f"<{name}{identifier}>\n{''.join(children)}</{name}>\n"


def _values(**values):
    return "".join(f"<{name.rstrip('_')}>{value}</{name.rstrip('_')}>\n" for name, value in values.items())


class _Auction:
    def __init__(self, scale):
        self.chance = chance = random.Random(1)
        self.scale = scale
        sizes = {"item": sum(REGIONS.values()), "category": 10, "person": 255, "open_auction": 120, "closed": 97}
        self.counts = {name: int(size * scale) for name, size in sizes.items()}
        self.vocabulary = ["".join(chance.choices("etaoinshrdlu", k=chance.randint(3, 10))) for _ in range(5000)]
        # Drawing from stocks keeps a gigabyte quick to make.
        self.texts = [self.text() for _ in range(2000)]
        self.descriptions = [_element("description", self.prose(2)) for _ in range(2000)]

    def parts(self):
        counts, items = self.counts, iter(range(self.counts["item"] + len(REGIONS)))
        yield '<?xml version="1.0"?>\n<!DOCTYPE site SYSTEM "auction.dtd">\n<site>\n<regions>\n'
        for region, share in REGIONS.items():
            yield from self.section(region, self.item, [next(items) for _ in range(int(share * self.scale) + 1)])
        yield "</regions>\n"
        yield from self.section("categories", self.category, range(counts["category"]))
        yield from self.section("people", self.person, range(counts["person"]))
        yield from self.section("open_auctions", self.open_auction, range(counts["open_auction"]))
        yield from self.section("closed_auctions", self.closed_auction, range(counts["closed"]))
        yield "</site>\n"

    def section(self, name, record, numbers):
        yield f"<{name}>\n"
        yield from map(record, numbers)
        yield f"</{name}>\n"

    def words(self, count):
        return " ".join(self.chance.choices(self.vocabulary, k=count))

    def maybe(self, text, share=0.5):
        return text if self.chance.random() < share else ""

    def some(self, most, make):
        return "".join(make() for _ in range(self.chance.randint(0, most)))

    def link(self, name, target):
        return f'<{name} ref="{target}{self.chance.randrange(self.counts[target])}"/>\n'

    def country(self):
        return self.chance.choices(["United States", "Malaysia", self.words(1)], [750, 10, 240])[0]

    def text(self):
        def marked():
            name = self.chance.choice(["bold", "keyword", "emph"])
            return f"<{name}> {self.words(6)} </{name}> {self.words(22)} "

        return f"<text>\n{self.words(30)} {self.some(4, marked)}\n</text>\n"

    def prose(self, depth):
        if not depth or self.chance.random() < 0.7:
            return self.chance.choice(self.texts)
        return _element("parlist", *(_element("listitem", self.prose(depth - 1)) for _ in range(3)))

    def annotation(self):
        description = self.chance.choice(self.descriptions)
        return _element("annotation", self.link("author", "person"), description, _values(happiness=7))

    def item(self, number):
        def mail():
            header = _values(from_=self.words(5), to=self.words(5), date="07/05/2000")
            return _element("mail", header, self.chance.choice(self.texts))

        return _element(
            "item",
            _values(location=self.country(), quantity=1, name=self.words(3), payment="Creditcard, Cash"),
            self.chance.choice(self.descriptions),
            _values(shipping="Will ship internationally, See description for charges"),
            self.link("incategory", "category"),
            self.some(5, lambda: self.link("incategory", "category")),
            _element("mailbox", self.some(2, mail)),
            number=number,
        )

    def category(self, number):
        return _element("category", _values(name=self.words(3)), self.chance.choice(self.descriptions), number=number)

    def person(self, number):
        address = _values(street=self.words(3), city=self.words(1), country=self.country())
        interests = self.some(6, lambda: self.link("interest", "category"))
        return _element(
            "person",
            _values(
                name=f"Person {self.chance.randrange(self.counts['person'])}", emailaddress=f"mailto:{number}@a.test"
            ),
            self.maybe(
                _element("address", address, self.maybe(_values(province="Ohio")), _values(zipcode=number % 50))
            ),
            self.maybe(_values(homepage=f"http://a.test/~{number}")),
            self.maybe(_values(phone="+0 (123) 4567890")),
            self.maybe(_values(creditcard="1234 5678 9012 3456")),
            self.maybe(_element("profile", interests, _values(education="College", business="Yes", age=30))),
            self.maybe(_element("watches", self.some(8, lambda: self.link("watch", "open_auction")))),
            number=number,
        )

    def open_auction(self, number):
        def bidder():
            when = _values(date="07/05/2000", time="12:00:00")
            return _element("bidder", when, self.link("personref", "person"), _values(increase="4.50"))

        return _element(
            "open_auction",
            *(_values(initial="10.00"), self.some(10, bidder), _values(current="55.00")),
            *(self.maybe(_values(privacy="Yes")), self.link("itemref", "item"), self.link("seller", "person")),
            *(self.annotation(), _values(quantity=1, type="Regular")),
            number=number,
        )

    def closed_auction(self, number):
        return _element(
            "closed_auction",
            *(self.link("seller", "person"), self.link("buyer", "person"), self.link("itemref", "item")),
            _values(price=number % 500, date="07/05/2000", quantity=1, type="Regular"),
            self.maybe(self.annotation(), 0.9),
        )
