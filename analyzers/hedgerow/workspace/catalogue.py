"""Every diagnostic code, for `explain`, hovers, settings and the reference page."""

from functools import cache
from importlib import import_module
from pathlib import Path

from hedgerow.text.diagnostics import Code


@cache
def all_codes() -> dict[str, Code]:
    """Each package defines its codes in a module named `codes`."""
    root = Path(__file__).parent.parent
    names = [
        "text.files",
        "text.limits",
        *(".".join(p.relative_to(root).parts)[:-3] for p in root.rglob("codes.py")),
    ]
    values = (value for name in names for value in vars(import_module(f"hedgerow.{name}")).values())
    codes = {value.name: value for value in values if isinstance(value, Code)}
    return dict(sorted(codes.items()))
