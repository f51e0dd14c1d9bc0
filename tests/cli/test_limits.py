"""Hostile and odd input gets a clear answer, in a process that may use 2 GB and half a minute of CPU time."""

import json
import os
import random
import resource

import pytest

LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(30))
PARAMETER_LAUGHS = "".join(f'<!ENTITY % p{n + 1} "{f"%p{n};" * 10}">' for n in range(30))
CHAIN = "".join(f'<!ENTITY e{n + 1} "&e{n};">' for n in range(5000))
INPUTS = {
    "entity bomb": (
        lambda: f'<!DOCTYPE r [<!ENTITY e0 "lol">{LAUGHS}]><r a="&e30;">&e30;</r>',
        "limit/entity-expansion",
    ),
    "empty entity bomb": (lambda: f'<!DOCTYPE r [<!ENTITY e0 "">{LAUGHS}]><r>&e30;</r>', "limit/entity-expansion"),
    "bomb in a default": (
        lambda: f'<!DOCTYPE r [<!ENTITY e0 "lol">{LAUGHS}<!ATTLIST r a CDATA "&e30;">]><r/>',
        "limit/entity-expansion",
    ),
    "quadratic bomb": (
        lambda: f'<!DOCTYPE r [<!ENTITY e "{"x" * 100_000}">]><r>{"&e;" * 100_000}</r>',
        "limit/entity-expansion",
    ),
    "parameter bomb": (lambda: '<!DOCTYPE r SYSTEM "bomb.dtd"><r/>', "limit/entity-expansion"),
    "entity chain": (lambda: f'<!DOCTYPE r [<!ENTITY e0 "x">{CHAIN}]><r>&e5000;</r>', "limit/entity-depth"),
    "nested groups": (lambda: f"<!DOCTYPE r [<!ELEMENT r {'(' * 9000}a{')' * 9000}>]><r/>", "limit/model-depth"),
    "a million nested tags": (lambda: "<a>" * 1_000_000 + "</a>" * 1_000_000, "limit/depth"),
    "a million open tags": (lambda: "<a>" * 1_000_000, "limit/diagnostics"),
    "stray < in a row": (lambda: "<r>" + "<" * 500_000 + "</r>", "syntax/stray-less-than"),
    "stray < apart": (lambda: "<r>" + "< " * 500_000 + "</r>", "limit/diagnostics"),
    "unfinished tags": (lambda: "<a " * 500_000, "limit/diagnostics"),
    "unclosed sections": (lambda: "<r>" + "<?a <![CDATA[ <!-- " * 100_000, "limit/diagnostics"),
    "binary": (lambda: random.Random(1).randbytes(3_000_000), "syntax/binary"),
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def answer(project, path):
    result = project.spawn("check", "--format=json", path, preexec_fn=capped)
    assert result.stderr == b""
    return result.returncode, [each["code"] for each in json.loads(result.stdout)["diagnostics"]]


@pytest.mark.parametrize("name", INPUTS)
def test_hostile_input(project, name):
    make, code = INPUTS[name]
    data = make()
    (project.folder / "doc.xml").write_bytes(data if isinstance(data, bytes) else data.encode())
    project.write(f'#- bomb.dtd\n<!ENTITY % p0 "lol">{PARAMETER_LAUGHS}')
    status, codes = answer(project, "doc.xml")
    assert (status, code in codes) == (1, True)


def test_unreadable_paths(project):
    os.mkfifo(project.folder / "pipe.xml")
    (project.folder / "loop.xml").symlink_to("loop.xml")
    for path in ("gone.xml", "pipe.xml", "loop.xml"):
        assert answer(project, path) == (2, ["syntax/unreadable"])
    project.write('<!DOCTYPE r SYSTEM "pipe.xml"><r/>')
    assert answer(project, "doc.xml") == (1, ["schema/not-found"])


def test_a_depth_of_two_thousand_simply_works(project):
    assert project.marks("<!DOCTYPE a [<!ELEMENT a (a?)>]>" + "<a>" * 2000 + "</a>" * 2000) == []


@pytest.mark.parametrize(
    "fixture", ['<!DOCTYPE r [<!ENTITY e SYSTEM "a%00b">]><r>&e;</r>', '#- r.xrules\ncolour k: "a\0b.xml"']
)
def test_a_name_that_no_file_can_have_is_not_found(project, fixture):
    assert any("no such file" in each.message for each in project.problems(fixture))
