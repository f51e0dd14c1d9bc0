"""Independence by brute force: enumerate small valid documents, and update and query them with lxml.

Schemas, views, rules and updates are drawn at random, each with its text for Hedgerow. Nothing here uses Hedgerow.
"""

from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from io import StringIO
from itertools import combinations, product

from lxml import etree

NAMES = "abcd"
VALUES = ("1", "2")
MOST_NODES = 8
KEPT = 40
"""Of the instances of one type and size; the rest are sampled away."""


# Schemas


class Grammar:
    """A type is a name, or in RELAX NG a name and a digit. With no language, it only supplies documents."""

    def __init__(self, random, language):
        self.random, self.language = random, language
        self.types = [*NAMES, *(["a2", "b2"] if language == "rng" else [])]
        self.instances, self.words = cache(self._instances), cache(self._words)
        self.models, self.attributes = {}, {}
        for kind in ["r", *self.types]:
            anything = ("*", ("|", *self.types, "#"))
            self.models[kind] = self._content(kind) if language else anything
            self.attributes[kind] = random.choice(["", "", "?", "!"]) if language else "?"
        self.text = {"dtd": self._dtd, "rng": self._rng, None: str}[language]()
        self.judge = None
        if language:
            self.judge = etree.DTD(StringIO(self.text)) if language == "dtd" else etree.RelaxNG(etree.XML(self.text))

    def _content(self, kind):
        random, roll = self.random, 1 if kind == "r" else self.random.random()
        if roll < 0.4:
            return () if roll < 0.08 else ("?", "#") if roll < 0.3 else ("*", ("|", "#", random.choice(self.types)))
        # Each name stands once, so that the model is deterministic.
        chosen = {each[0]: each for each in random.sample(self.types, random.randint(2, 3))}
        items = [self._repeated(each) for each in chosen.values()]
        if len(items) == 3:
            items[1:] = [self._repeated((random.choice(",|"), *items[1:]))]
        model = (random.choice(",,|"), *items)
        return ("*", model) if random.random() < 0.2 else model

    def _repeated(self, model):
        sign = self.random.choice(["", "", "?", "?", "*", "*", "+"])
        return (sign, model) if sign else model

    def _dtd(self):
        def spelt(model):
            if isinstance(model, str):
                return "#PCDATA" if model == "#" else model
            return (
                f"({spelt(model[1])}){model[0]}" if model[0] in "?*+" else f"({model[0].join(map(spelt, model[1:]))})"
            )

        lines = []
        for kind, model in self.models.items():
            text = "EMPTY" if not model else "(#PCDATA)" if model == ("?", "#") else spelt(model)
            lines.append(f"<!ELEMENT {kind} {f'(#PCDATA|{model[1][2]})*' if '#PCDATA|' in text else text}>")
            if use := self.attributes[kind]:
                lines.append(f"<!ATTLIST {kind} k CDATA {'#REQUIRED' if use == '!' else '#IMPLIED'}>")
        return "\n".join(lines)

    def _rng(self):
        tags = {"?": "optional", "*": "zeroOrMore", "+": "oneOrMore", ",": "group", "|": "choice"}

        def spelt(model):
            if isinstance(model, str):
                return "<text/>" if model == "#" else f"<ref name='{model}'/>"
            return f"<{tags[model[0]]}>{''.join(map(spelt, model[1:]))}</{tags[model[0]]}>" if model else "<empty/>"

        uses = {"": "", "!": "<attribute name='k'/>", "?": "<optional><attribute name='k'/></optional>"}
        defines = "".join(
            f"<define name='{kind}'><element name='{kind[0]}'>"
            f"{uses[self.attributes[kind]]}{spelt(model)}</element></define>"
            for kind, model in self.models.items()
        )
        return f"<grammar xmlns='http://relaxng.org/ns/structure/1.0'><start><ref name='r'/></start>{defines}</grammar>"

    def _some(self, found):
        found = list(dict.fromkeys(found))
        return self.random.sample(found, KEPT) if len(found) > KEPT else found

    def _instances(self, kind, size):
        """With exactly `size` elements."""
        given = [f' k="{value}"' for value in VALUES]
        attributes = {"": [""], "!": given, "?": ["", *given]}[self.attributes[kind]]
        contents = self.words(self.models[kind], size - 1) if size else []
        return self._some(f"<{kind[0]}{a}>{content}</{kind[0]}>" for a in attributes for content in contents)

    def _words(self, model, size):
        if isinstance(model, str):
            return self.instances(model, size) if model != "#" else [] if size else list(VALUES)
        if not model:
            return [] if size else [""]
        sign, first, *rest = model
        if sign in "|?":
            return self._some(word for each in (first, *(rest or [()])) for word in self.words(each, size))
        if sign == "*":
            # A turn takes at least one element, with any text before it.
            texts = self.words(first, 0)
            if not size:
                return self._some(["", *texts])
            turns = (product(self.words(first, n), self.words(model, size - n)) for n in range(1, size + 1))
            return self._some(self.random.choice(["", *texts]) + a + b for pairs in turns for a, b in pairs)
        tail = ("*", first) if sign == "+" else (",", *rest) if rest else ()
        splits = (product(self.words(first, n), self.words(tail, size - n)) for n in range(size + 1))
        return self._some(a + b for pairs in splits for a, b in pairs)

    def documents(self):
        texts = [text for size in range(1, MOST_NODES + 1) for text in self.instances("r", size)]
        spaced = [text.replace("><", "> <") for text in texts[::5]]
        return [root for root in map(etree.XML, texts + spaced) if self.is_valid(root)]

    def is_valid(self, root):
        return self.judge is None or (root.tag == "r" and self.judge.validate(root))


# Paths, views and rules


def step(random, depth=0):
    name = random.choice([*NAMES, *NAMES, "*"])
    return name + (f"[{predicate(random, depth + 1)}]" if random.random() < 0.35 and depth < 2 else "")


def predicate(random, depth):
    inner, other, value = step(random, depth), random.choice(NAMES), random.choice(VALUES)
    return random.choice(
        [
            *(inner, f"not({inner})", f"not({inner})", f".//{other}", f"not(.//{other})", f"{inner}/{other}"),
            *("1", "2", "last()", f"count({other}) > 1", f"../{other}", f"following-sibling::{other}"),
            *("@k", "not(@k)", f"@k = '{value}'", f"{other} = '{value}'", f". = '{value}'", f"@k = {other}/@k"),
            *(f"{inner} and not({other})", f"{inner} or {other}", "text()"),
        ]
    )


def elements(random):
    """A path to elements below the root."""
    path = random.choice(["/r/", "/r/", "/r//"]) + step(random)
    while random.random() < 0.4:
        axes = ["/"] * 8 + ["//", "//", "/following-sibling::", "/preceding-sibling::", "/../"]
        path += random.choice(axes) + step(random)
    return path


@dataclass
class View:
    path: str
    is_rule = False

    def __post_init__(self):
        self.statement = f"view {{}}: {self.path}"
        self._select = etree.XPath(self.path)

    def result(self, root):
        found = self._select(root)
        if not isinstance(found, list):
            return found
        return [each if isinstance(each, str) else etree.tostring(each, method="c14n") for each in found]


def view(random):
    path, name = elements(random), random.choice(NAMES)
    forms = [path] * 4 + [
        f"{path}/@k",
        f"{path}/text()",
        f"count({path})",
        f"boolean({path})",
        f"{path}/ancestor::{name}/@k",
    ]
    return View(random.choice([*forms, f"{path} | {elements(random)}", f"//{step(random)}", f"count({path}/..)"]))


def _value(node):
    if isinstance(node, str) or not (len(node) or node.attrib):
        return (node if isinstance(node, str) else node.text or "").strip()
    texts = [text.strip() for text in node.xpath("text()") if text.strip()]
    return repr(sorted(map(repr, [*node.attrib.items(), *texts, *((each.tag, _value(each)) for each in node)])))


@dataclass
class Rule:
    kind: str
    target: str
    first: str
    second: str
    is_rule = True

    @property
    def statement(self):
        target, first, second = self.target, self.first, self.second
        return {
            "key": f"key {{}}: {target} by {first}",
            "fd": f"fd {{}}: {target}/{first} -> {target}/{second}",
            "include": f"include {{}}: {target}/{first} <= /r//{second}",
        }[self.kind]

    def result(self, root):
        """Whether it is broken."""
        rows = [
            [list(map(_value, each.xpath(path))) for path in (self.first, self.second)]
            for each in root.xpath(self.target)
        ]
        if self.kind == "key":
            return any(len(left) != 1 for left, _ in rows) or len({left[0] for left, _ in rows}) < len(rows)
        if self.kind == "fd":
            pairs = {pair for row in rows for pair in product(*row)}
            return any(one[0] == other[0] for one, other in combinations(pairs, 2))
        return not {value for left, _ in rows for value in left} <= set(map(_value, root.xpath(f"/r//{self.second}")))


def rule(random):
    target = random.choice(["/r/", "/r//"]) + random.choice(NAMES)
    return Rule(random.choice(["key", "fd", "include"]), target, *random.sample([*NAMES, "@k"], 2))


# Updates


@dataclass
class Update:
    kind: str
    path: str
    argument: str

    @property
    def statement(self):
        argument = self.argument
        actions = {
            "delete": "delete node $x",
            "last": f"insert node {argument} as last into $x",
            "before": f"insert node {argument} before $x",
            "copy": f"insert nodes $x/{argument} after $x",
            "replace": f"replace node $x with {argument}",
            "rename": f"rename node $x as '{argument}'",
            "value": f"replace value of node $x with '{argument}'",
            "set": f"replace value of node $x/@k with '{argument}'",
            "unset": "delete node $x/@k",
        }
        if self.kind == "class":
            return f"update {{}}: {self.path}"
        return f"update {{}}: for $x in {self.path} {'where $x/@k ' * (self.kind == 'set')}return {actions[self.kind]}"

    def results(self, root, grammar):
        selected = root.xpath(self.path)
        if self.kind != "class":
            return [self.applied(root)] if selected else []
        found = []
        for index, node in enumerate(selected[:2]):
            options = [t for k in grammar.types if k[0] == node.tag for n in (1, 2, 3) for t in grammar.instances(k, n)]
            for text in grammar.random.sample(options, min(len(options), 3)):
                copy = deepcopy(root)
                old = copy.xpath(self.path)[index]
                _before(old, etree.XML(text))
                _remove(old)
                found += [copy] * grammar.is_valid(copy)
        return found

    def applied(self, root):
        root, kind, argument = deepcopy(root), self.kind, self.argument
        selected = root.xpath(self.path)
        copies = [[deepcopy(each) for each in node.xpath(argument)] if kind == "copy" else [] for node in selected]
        for node, copied in reversed(list(zip(selected, copies, strict=True))):
            for each in reversed(copied):
                each.tail, node.tail = node.tail, None
                node.getparent().insert(node.getparent().index(node) + 1, each)
            if kind in ("before", "replace"):
                _before(node, etree.XML(argument))
            if kind in ("delete", "replace"):
                _remove(node)
            elif kind == "last":
                node.append(etree.XML(argument))
            elif kind == "rename":
                node.tag = argument
            elif kind == "value":
                node[:], node.text = [], argument
            elif kind in ("set", "unset") and node.attrib.pop("k", None) and kind == "set":
                node.set("k", argument)
        return root


def _before(node, new):
    node.getparent().insert(node.getparent().index(node), new)


def _remove(node):
    parent, previous, tail = node.getparent(), node.getprevious(), node.tail or ""
    if previous is None:
        parent.text = (parent.text or "") + tail or None
    else:
        previous.tail = (previous.tail or "") + tail or None
    parent.remove(node)


def update(random):
    name, other, value = random.choice(NAMES), random.choice(NAMES), random.choice(VALUES)
    new = random.choice([f"<{name}/>", f"<{name}>{value}</{name}>", f"<{name} k='{value}'><{other}/></{name}>"])
    arguments = {"last": new, "before": new, "replace": new, "copy": name, "rename": name, "value": value, "set": value}
    kind = random.choice([*arguments, "delete", "delete", "unset", "class", "class"])
    return Update(kind, elements(random), arguments.get(kind, ""))


def harms(target, old, new):
    """For results of the target."""
    return new and not old if target.is_rule else old != new
