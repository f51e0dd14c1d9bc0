"""Write XML as indented lines."""

from hedgerow.syntax.entities import escaped


def tag(kind: str, children: list[str] | None = None, /, **attributes: str | None) -> list[str]:
    """An attribute that is None is left out."""
    values = ((name, escaped(value, '"')) for name, value in attributes.items() if value is not None)
    opening = f"<{kind}" + "".join(f' {name}="{value}"' for name, value in values)
    return [f"{opening}>", *(f"  {line}" for line in children), f"</{kind}>"] if children else [f"{opening}/>"]


def document(lines: list[str]) -> str:
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *lines, ""])
