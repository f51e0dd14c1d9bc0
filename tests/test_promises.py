"""What a release offers keeps working: the Python API, the codes, and stored settings."""

import inspect
import os
import tomllib
from dataclasses import asdict, fields
from pathlib import Path

import hedgerow
from hedgerow.workspace import languages
from hedgerow.workspace.catalogue import all_codes
from hedgerow.workspace.document import Workspace

TESTS = Path(__file__).parent


def test_the_api():
    assert hedgerow.__all__ == ["Diagnostic", "check"]
    parameters = inspect.signature(hedgerow.check).parameters.values()
    assert {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY} == {
        "schemas": (),
        "rules": (),
        "catalogs": (),
        "xsd_version": None,
        "require_schema": False,
        "id_check": True,
    }
    place = ["file", "line", "column", "end_line", "end_column"]
    assert [each.name for each in fields(hedgerow.Diagnostic)] == [*place, "severity", "code", "message", "related"]


def test_a_script_compiles_a_schema_once_and_sees_it_change(project, monkeypatch):
    path = project.write("#- s.dtd\n<!ELEMENT a EMPTY>\n#- doc.xml\n<a/>")
    schema, compiled, compile_dtd = project.folder / "s.dtd", [], languages.compile_dtd
    monkeypatch.setattr(languages, "compile_dtd", lambda dtd: compiled.append(dtd) or compile_dtd(dtd))
    # As on a file system whose clock has not moved between two writes.
    status, stat = os.stat(schema), os.stat
    with monkeypatch.context() as frozen:
        frozen.setattr(os, "stat", lambda name, **more: status if name == str(schema) else stat(name, **more))
        frozen.setattr("time.time_ns", lambda: status.st_mtime_ns)
        assert hedgerow.check(path, schemas=[schema]) == []
        schema.write_text("<!ELEMENT b EMPTY>\n")
        assert hedgerow.check(path, schemas=[schema]) != []
    monkeypatch.setattr(hedgerow, "_COARSEST_TICK_NS", 0)
    for _ in range(3):
        hedgerow.check(path, schemas=[schema])
    assert len(compiled) == 3


def test_no_released_code_is_gone():
    """Settings and documents name them. Add to codes.txt what a release adds, and take nothing out."""
    assert set((TESTS / "codes.txt").read_text().split()) == set(all_codes())


def test_settings_of_the_first_format():
    folder, workspace = TESTS / "workspace" / "format-1", Workspace()
    top, resolver, mistake = workspace.configure(str(folder / "book.xml"))
    assert mistake is None
    assert (top.root, top.require_schema, top.id_check, top.xinclude) == ("book", True, True, False)
    assert (top.xsd_version, top.missing, top.schemas, top.rules) == ("1.0", "weak", (), ())
    assert top.catalogs == (str(folder / "schemas" / "catalog.xml"),)
    assert top.severities == {"valid/no-schema": None, "valid/dangling-reference": "warning"}
    stored = tomllib.loads((folder / "hedgerow.toml").read_text())["limits"]
    assert stored.items() <= asdict(resolver.policy.limits).items()
    assert [workspace.ignores(str(folder / each)) for each in ("build/a/b.xml", "a/b.bak.xml", "b.xml")] == [1, 1, 0]
    for name in ("chapters/a/b.dbk", "deep/part-12.xml"):
        own = workspace.configure(str(folder / name))[0]
        assert (own.root, own.require_schema, own.id_check, own.xinclude) == ("chapter", False, False, True)
        assert (own.xsd_version, own.missing, own.severities["valid/dangling-reference"]) == ("1.1", "strong", "hint")
        assert own.schemas + own.rules == tuple(
            str(folder / f) for f in ("schemas/book.dtd", "style.sch", "book.xrules")
        )
