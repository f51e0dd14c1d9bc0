"""Each limit, just under and just over."""

import re
import shlex
import threading
from bisect import bisect_left
from dataclasses import fields

import pytest

from hedgerow.text.limits import Limits
from tests.web import serving

XSD = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{}</xs:schema>'
RNG = '<grammar xmlns="http://relaxng.org/ns/structure/1.0">{}</grammar>'
START = '<start><element name="r">{}</element></start>'


def nested(opening, middle, closing, times):
    return opening * times + middle + closing * times


def chain(declaration, last, length):
    return "".join(declaration.format(n, n + 1) for n in range(1, length)) + last.format(length)


def included(count):
    files = [f"#- {n}.xsd\n{XSD.format('')}" for n in range(count)]
    includes = "".join(f'<xs:include schemaLocation="{n}.xsd"/>' for n in range(count))
    return "\n".join([*files, f"#- main.xsd\n{XSD.format(includes)}"])


# The limit, the value to set (None for the default), a command on the last file, and files that count n of it.
CEILINGS = {
    "depth": ("depth", None, "check", lambda n: "<!DOCTYPE a [<!ELEMENT a (a?)>]>" + nested("<a>", "", "</a>", n)),
    "size": ("file_size", 100, "check", lambda n: "<r/>".ljust(n)),
    "expansion": ("entity_expansion", 10, "check", lambda n: f'<!DOCTYPE r [<!ENTITY e "{"x" * (3 + n)}">]><r>&e;</r>'),
    "diagnostics": ("diagnostics", 30, "check", lambda n: f"<!DOCTYPE r [<!ELEMENT r ANY>]><r>{'<a/>' * n}</r>"),
    "entities": (
        "entity_depth",
        None,
        "check",
        lambda n: "<!DOCTYPE r [" + chain('<!ENTITY e{} "&e{};">', '<!ENTITY e{} "x">', n) + "]><r>&e1;</r>",
    ),
    "parameter entities": (
        "entity_depth",
        None,
        "check",
        lambda n: (
            "#- s.dtd\n" + chain('<!ENTITY % e{} "&#37;e{};">', '<!ENTITY % e{} "<!ELEMENT r EMPTY>">', n) + "%e1;"
        ),
    ),
    "DTD groups": ("model_depth", None, "check", lambda n: f"#- s.dtd\n<!ELEMENT r {nested('(', 'r?', ')', n)}>"),
    "XSD groups": (
        "model_depth",
        None,
        "check",
        lambda n: (
            "#- s.xsd\n"
            + XSD.format(
                f'<xs:element name="r"><xs:complexType>{nested("<xs:sequence>", "<xs:any/>", "</xs:sequence>", n)}'
                "</xs:complexType></xs:element>"
            )
        ),
    ),
    # In RELAX NG the patterns around and inside the groups count too.
    "RELAX NG groups": (
        "model_depth",
        None,
        "check",
        lambda n: "#- s.rng\n" + RNG.format(START.format(nested("<group>", "<text/>", "</group>", n - 3))),
    ),
    "compact groups": (
        "model_depth",
        None,
        "check",
        lambda n: f"#- s.rnc\nelement r {{ {nested('(', 'text', ')', n - 2)} }}",
    ),
    "XSD modules": ("schema_modules", 20, "check", included),
    "RELAX NG modules": (
        "schema_modules",
        20,
        "check",
        lambda n: "#- 2.rnc\ntext\n#- 1.rnc\nelement r { " + " | ".join(['external "2.rnc"'] * n) + " }",
    ),
    "expressions": ("expression_depth", None, "check", lambda n: f"#- q.xq\n{nested('(', '1', ')', n - 1)}"),
    "steps of a rule": ("expression_depth", None, "check", lambda n: f"#- r.xrules\nkey: /r by {'/'.join('a' * n)}"),
    "items": ("query_items", 50, "query 'count(1 to /r)'", lambda n: f"<r>{n}</r>"),
    "rows": (
        "rule_rows",
        20,
        "check --rules r.xrules",
        lambda n: (
            "#- r.xrules\nfd: /r/a/b, /r/a/c -> /r/a/@d\n#- doc.xml\n"
            + f"<r><a d=''><c/>{''.join(f'<b>{each}</b>' for each in range(n))}</a></r>"
        ),
    ),
}


def run(project, limit, value, command, fixture):
    if value is not None:
        project.write(f"#- hedgerow.toml\n[limits]\n{limit} = {value}")
    return project.run(
        *shlex.split((command if "{}" in command else command + " {}").format(project.write(fixture).name))
    )


@pytest.mark.parametrize("case", CEILINGS)
def test_a_ceiling_is_exact(project, case):
    limit, value, command, make = CEILINGS[case]
    most = value or getattr(Limits(), limit)
    under, over = (run(project, limit, value, command, make(most + excess)) for excess in (0, 1))
    assert (under.exit_code, "limit/" in under.output) == (limit == "diagnostics", False), under.output[:500]
    assert (over.exit_code, " limit/" in over.output) == (1, True), over.output[:500]


@pytest.mark.parametrize(
    "command",
    [
        "fix",
        "format --minify",
        "query 'count(//a)'",
        "query /",
        "project //a",
        "update u.xqu",
        "history add",
        "structure",
        "schema infer",
        "rules discover",
        "migrate m.xmap",
    ],
)
def test_every_command_reaches_the_deepest_element(project, command):
    project.write(
        "#- u.xqu\ndelete node //a[not(a)]\n#- s.dtd\n<!ELEMENT a (a?)>\n#- m.xmap\nxmap 1\nfrom s.dtd\nrename a to b"
    )
    assert run(project, "depth", None, command, nested("<a>", "", "</a>", Limits().depth)).exit_code == 0
    over = run(project, "depth", None, command, nested("<a>", "", "</a>", Limits().depth + 1))
    assert (over.exit_code, "limit/depth" in over.output) == (1, True), over.output[:500]


LINKED = '#- doc.xml\n<r><a id="x" to="y"/><a id="y" to="x"/><b id="z" to="x"/></r>'
# The command, its files, and what it prints when the budget has run out.
BUDGETS = {
    "search_steps": (
        "fix --threshold 3",
        "<!DOCTYPE r [<!ELEMENT r (a,b)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>]><r/>",
        "undecided|cut short",
    ),
    "impact_steps": ("impact", "#- r.xrules\nview v: /r/a\nupdate u: /r/b", "1 unknown"),
    "graph_steps": ("query 'query($a, $b): $a in //a, $b in $a/@to=>*'", LINKED, "graph_steps"),
    "rule_steps": (
        "check --rules r.xrules",
        f"#- r.xrules\nfd: /r/a/b -> /r/a/c\n#- doc.xml\n<r><a>{'<b/><c/>' * 20}</a></r>",
        "limit/rule-steps",
    ),
    "summary_states": ("structure --by dataguide", LINKED, "Undecided|Stopped|cut"),
    "path_states": ("rules simplify --bound {} '/r/(a)+'", "#- r.xrules\npath: /r/a/a <= /r/a", "Undecided"),
}


@pytest.mark.parametrize("limit", BUDGETS)
def test_a_budget_gives_the_whole_answer_or_says_that_it_ran_out(project, limit):
    command, fixture, words = BUDGETS[limit]
    whole = run(project, limit, None, command, fixture)
    assert whole.exit_code == 0 and not re.search(words, whole.output), whole.output
    least = bisect_left(
        range(4096), True, 1, key=lambda n: run(project, limit, n, command, fixture).output == whole.output
    )
    assert 1 < least < 4096
    short = run(project, limit, least - 1, command, fixture)
    assert re.search(words, short.output), short.output


@pytest.mark.parametrize("excess", [0, 1])
@pytest.mark.parametrize(("limit", "value"), [("download_size", 100), ("download_redirects", None)])
def test_a_download_may_go_as_far_as_its_limit(project, limit, value, excess):
    size, redirects = (value + excess, 0) if value else (0, Limits().download_redirects + excess)
    pages = {f"/{n}.dtd": f"->/{n + 1}.dtd" for n in range(redirects)}
    with serving(pages | {f"/{redirects}.dtd": "<!ELEMENT r EMPTY>".ljust(size)}) as (address, _):
        result = run(project, limit, value, "check --download", f'<!DOCTYPE r SYSTEM "{address}/0.dtd"><r/>')
    assert (result.exit_code, "cannot be downloaded" in result.output) == (excess, bool(excess))


def test_a_download_that_stalls_is_given_up(project):
    given_up = threading.Event()

    class Stalling(dict):
        def get(self, path):
            given_up.wait(60)

    with serving(Stalling()) as (address, _):
        result = run(project, "download_seconds", 1, "check --download", f'<!DOCTYPE r SYSTEM "{address}/r.dtd"><r/>')
        given_up.set()
    assert "it took more than 1 second" in result.output


def test_every_limit_is_tried():
    tried = {*(each[0] for each in CEILINGS.values()), *BUDGETS, "download_size", "download_redirects"}
    assert tried | {"download_seconds"} == {each.name for each in fields(Limits)}
