"""The import order of docs/architecture.md holds."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
LIBRARY = ROOT / "analyzers" / "hedgerow"


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_a_folder_imports_only_from_those_listed_before_it():
    order = re.findall(r"(?m)^\| `(\w+)/` ", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"))
    assert sorted(order) == sorted(path.parent.name for path in LIBRARY.glob("*/__init__.py"))
    for index, folder in enumerate(order):
        for path in (LIBRARY / folder).rglob("*.py"):
            used = {name.split(".")[1] for name in imports(path) if name.startswith("hedgerow.")}
            assert used <= set(order[: index + 1]), path


def test_the_library_knows_nothing_of_editors_or_terminals():
    for path in LIBRARY.rglob("*.py"):
        packages = {name.split(".")[0] for name in imports(path)}
        assert not packages & {"hedgerow_server", "pygls", "lsprotocol", "click", "rich"}, path


def test_only_the_download_cache_can_use_the_network():
    users = [
        path.name
        for path in LIBRARY.rglob("*.py")
        for name in imports(path)
        if re.match(r"urllib\.request|http\.|socket", name)
    ]
    assert set(users) == {"downloads.py"}
