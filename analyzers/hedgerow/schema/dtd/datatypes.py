"""The attribute types of DTDs."""

from collections.abc import Callable, Iterable

from hedgerow.schema.datatypes import ANY_TEXT, PLACEHOLDER, Context, Datatype, InvalidValue, Link
from hedgerow.syntax.dtd import AttributeDeclaration, collapsed
from hedgerow.syntax.names import is_name, is_name_token
from hedgerow.text.wording import listing, quoted

_NAME = "a name, which starts with a letter or '_' and has no spaces"


class _Tokens(Datatype):
    def __init__(self, description: str, fits: Callable[[str], bool], many: bool, link: Link | None = None) -> None:
        super().__init__()
        self.description = description
        self.fits = fits
        self.many = many
        self.link = link
        self.is_single_link = not many

    def parse(self, text: str, context: Context) -> str:
        if (text.isidentifier() and text.isascii()) or self.fits(text):
            return text
        text = collapsed(text)
        if not all(map(self.fits, text.split(" ") if self.many else [text])):
            raise InvalidValue
        return text

    def links(self, text: str, context: Context) -> Iterable[tuple[Link, str]]:
        return [(Link.USES, token) for token in collapsed(text).split(" ")]

    def example(self) -> str:
        return PLACEHOLDER


class _EntityNames(_Tokens):
    contextual = True

    def parse(self, text: str, context: Context) -> str:
        text = super().parse(text, context)
        entities = context.dtd.entities
        if not all(name in entities and entities[name].notation for name in text.split(" ")):
            raise InvalidValue
        return text


class _OneOf(Datatype):
    def __init__(self, choices: tuple[str, ...], base: Datatype, normalise: Callable[[str], str]) -> None:
        super().__init__()
        self.choices = choices
        self.description = listing(quoted(each, 80) for each in choices)
        self.base = base
        self.normalise = normalise
        self.link, self.is_single_link, self.contextual = base.link, base.is_single_link, base.contextual

    def parse(self, text: str, context: Context) -> str:
        text = self.normalise(text)
        if text not in self.choices:
            raise InvalidValue
        self.base.parse(text, context)
        return text

    def links(self, text: str, context: Context) -> Iterable[tuple[Link, str]]:
        return self.base.links(text, context)


_BUILT_IN = {
    "ID": _Tokens(_NAME, is_name, False, Link.DEFINES),
    "IDREF": _Tokens("one ID: " + _NAME, is_name, False, Link.USES),
    "IDREFS": _Tokens("IDs separated by spaces", is_name, True, Link.USES),
    "ENTITY": _EntityNames("the name of an unparsed entity of the DTD", is_name, False),
    "ENTITIES": _EntityNames("names of unparsed entities of the DTD", is_name, True),
    "NMTOKEN": _Tokens("one word of letters, digits, '-', '_', '.' and ':'", is_name_token, False),
    "NMTOKENS": _Tokens("words of letters, digits, '-', '_', '.' and ':'", is_name_token, True),
}


def declared_type(declaration: AttributeDeclaration) -> Datatype:
    """The type as written, before a fixed value narrows it."""
    if declaration.choices:
        return _OneOf(declaration.choices, ANY_TEXT, collapsed)
    return _BUILT_IN.get(declaration.type, ANY_TEXT)


def datatype_of(declaration: AttributeDeclaration) -> Datatype:
    if declaration.presence == "#FIXED" and declaration.default is not None:
        return _OneOf((declaration.default,), declared_type(declaration), declaration.normalised)
    return declared_type(declaration)
