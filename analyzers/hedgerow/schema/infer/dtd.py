"""Write a summary as a DTD."""

from __future__ import annotations

from hedgerow.schema.infer.models import Factor, chain
from hedgerow.schema.infer.summary import Summary, Usage


def as_dtd(summary: Summary) -> str:
    lines = []
    for name, usage in summary.elements.items():
        lines.append(f"<!ELEMENT {name} {_content(usage)}>")
        attributes = [
            f"{attribute} CDATA {'#REQUIRED' if values.count == usage.count else '#IMPLIED'}"
            for attribute, values in usage.attributes.items()
        ]
        if attributes:
            gap = "\n  " if len(attributes) > 1 else " "
            lines.append(f"<!ATTLIST {name}{gap}{gap.join(attributes)}>")
    return "\n".join(lines) + "\n"


def _content(usage: Usage) -> str:
    if not usage.children:
        return "(#PCDATA)" if usage.has_blanks else "EMPTY"
    if usage.has_text:
        return f"(#PCDATA | {' | '.join(usage.children)})*"
    factors = chain(usage.sequences)
    text = ", ".join(map(_factor, factors))
    return text if len(factors) == 1 and text.startswith("(") else f"({text})"


def _factor(factor: Factor) -> str:
    return (factor.names[0] if len(factor.names) == 1 else f"({' | '.join(factor.names)})") + factor.mark
