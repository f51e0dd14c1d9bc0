"""Write a summary as one XSD. What is in another namespace than the roots is let through unchecked."""

from __future__ import annotations

from hedgerow.schema.infer.lines import document, tag
from hedgerow.schema.infer.models import Factor, chain
from hedgerow.schema.infer.summary import CannotInfer, Summary, Usage, Values
from hedgerow.syntax.names import expanded, local_of, namespace_of
from hedgerow.syntax.namespaces import XSD, XSI

_FOREIGN = "*"
_ANY_COUNT = {"minOccurs": "0", "maxOccurs": "unbounded"}


def as_xsd(summary: Summary) -> str:
    target, *others = dict.fromkeys(map(namespace_of, summary.roots))
    if others:
        raise CannotInfer("the roots are in different namespaces, and one XSD has only one")
    return document(_Writer(summary, target).schema())


class _Writer:
    def __init__(self, summary: Summary, target: str) -> None:
        self.summary = summary
        self.target = target
        named = {name for usage in summary.elements.values() for name in usage.types}
        self.named_types = sorted(local_of(name) for name in named if namespace_of(name) == target)
        self.labels = summary.labels(self.named_types)
        self.used: list[str] = []

    def schema(self) -> list[str]:
        lines = []
        for name in self.summary.roots:
            if self._has_foreign_type(name):
                raise CannotInfer(f"the xsi:type of the root <{local_of(name)}> is in another namespace")
            lines += self._element(name, {})
        for name in self.used:
            lines += self._type(self.labels[name], self.summary.elements[name])
        for name in self.named_types:
            lines += tag("xs:complexType", self._anything() + _any_attribute(), name=name, mixed="true")
        namespaces = {"xmlns:xs": XSD, "xmlns": self.target or None, "targetNamespace": self.target or None}
        return tag("xs:schema", lines, **namespaces, elementFormDefault="qualified" if self.target else None)

    def _has_foreign_type(self, name: str) -> bool:
        return any(namespace_of(each) not in (self.target, XSD) for each in self.summary.elements[name].types)

    def _element(self, name: str, occurs: dict[str, str | None]) -> list[str]:
        usage = self.summary.elements[name]
        kind: str | None = self.labels[name]
        if usage.types:
            kind = None
        elif not (usage.children or self._attributes(usage)) and usage.has_blanks:
            kind = _datatype(usage.values)
        elif name not in self.used:
            self.used.append(name)
        form = "unqualified" if namespace_of(name) != self.target else None
        nillable = "true" if expanded(XSI, "nil") in usage.attributes else None
        return tag("xs:element", name=local_of(name), type=kind, form=form, nillable=nillable, **occurs)

    def _type(self, label: str, usage: Usage) -> list[str]:
        attributes = self._attributes(usage)
        if not usage.children and usage.has_blanks:
            extension = tag("xs:extension", attributes, base=_datatype(usage.values))
            return tag("xs:complexType", tag("xs:simpleContent", extension), name=label)
        sequences = {tuple(map(self._own, each)): None for each in usage.sequences}
        names = tuple(dict.fromkeys(name for each in sequences for name in each))
        factors = [Factor(names, True, True)] if usage.has_text else chain(sequences)
        model = tag("xs:sequence", [line for each in factors for line in self._factor(each)]) if names else []
        if any(self._own(name) == name and self._has_foreign_type(name) for name in usage.children):
            model = self._anything()
        return tag("xs:complexType", model + attributes, name=label, mixed="true" if usage.has_text else None)

    def _own(self, name: str) -> str:
        return name if namespace_of(name) in ("", self.target) else _FOREIGN

    def _factor(self, factor: Factor) -> list[str]:
        occurs = {
            "minOccurs": "0" if factor.is_optional else None,
            "maxOccurs": "unbounded" if factor.repeats else None,
        }
        if len(factor.names) > 1:
            options = (self._factor(Factor((name,), False, False)) for name in factor.names)
            return tag("xs:choice", [line for each in options for line in each], **occurs)
        if factor.names[0] == _FOREIGN:
            return tag("xs:any", namespace="##other", processContents="skip", **occurs)
        return self._element(factor.names[0], occurs)

    def _anything(self) -> list[str]:
        return tag("xs:sequence", tag("xs:any", processContents="skip", **_ANY_COUNT))

    def _attributes(self, usage: Usage) -> list[str]:
        lines = []
        for name, values in usage.attributes.items():
            if self._own(name) == name:
                use = "required" if values.count == usage.count else None
                form = "qualified" if namespace_of(name) else None
                lines += tag("xs:attribute", name=local_of(name), type=_datatype(values), use=use, form=form)
        foreign = {namespace_of(name) for name in usage.attributes} - {"", self.target, XSI}
        return lines + (_any_attribute("##other") if foreign else [])


def _any_attribute(namespace: str | None = None) -> list[str]:
    return tag("xs:anyAttribute", namespace=namespace, processContents="skip")


def _datatype(values: Values) -> str:
    return f"xs:{values.datatype or 'string'}"
