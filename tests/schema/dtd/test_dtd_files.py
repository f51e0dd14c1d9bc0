import itertools
import random
import re

import pytest

from tests.fixtures import mark

LEAVES = "<!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ELEMENT c EMPTY>"


@pytest.mark.parametrize(
    ("dtd", "code", "marked"),
    [
        ("<!ELEMENT r (a b)><!ELEMENT s (a)>", "syntax/dtd", "b"),
        ("<!ELEMENT r (a)\n<!ELEMENT s (a)>", "syntax/dtd", ")"),
        ("<!element r (a)>", "syntax/dtd", "element"),
        ("<!ATTLIST a n STRING #IMPLIED>", "syntax/dtd", "STRING"),
        ("<!ELEMENT r (a, d)>", "schema/undeclared-element", "d"),
        ("<!ELEMENT a ANY>", "schema/declaration", "a"),
        ("<!ATTLIST a n (x|y) 'z'>", "schema/declaration", "n"),
        ("<!ATTLIST a n CDATA #IMPLIED n ID #IMPLIED>", "schema/ignored-declaration", "n"),
        ("<!ELEMENT r ((a, b) | (a, c))>", "schema/ambiguous-model", "a"),
        ("<!ELEMENT r (a, r)>", "schema/no-finite-instance", "r"),
        ("<!ELEMENT r (%late;)><!ENTITY % late 'a'>", "schema/unknown-parameter-entity", "%late;"),
        ("<!ENTITY % m SYSTEM 'gone.mod'>%m;<!ELEMENT r (%from-m;, d)>", "schema/not-found", "%m;"),
    ],
)
def test_one_diagnostic_on_the_fault(project, dtd, code, marked):
    assert project.marks(f"#- s.dtd\n{LEAVES}{dtd}") == [(code, marked)]


@pytest.mark.parametrize("name", ["m.mod", "m.ent", "m.dtd"])
def test_a_module_opened_alone_gets_one_note(project, name):
    (problem,) = project.problems(f"#- {name}\n<!ELEMENT %n; EMPTY>\n<!ATTLIST %n; a CDATA #IMPLIED><!ELEMENT r (x)>")
    assert (mark(problem)[1], problem.is_error) == ("%n;", False)


def test_an_entity_file_of_text_is_no_broken_dtd(project):
    assert project.problems("#- legal.ent\n<!-- shared --><para>100% free</para>") == []


def random_model(chance, depth=0):
    if depth and (depth == 3 or chance.random() < 0.5):
        return chance.choice("abc") + chance.choice(["", "", "?", "*", "+"])
    items = [random_model(chance, depth + 1) for _ in range(chance.randint(1, 3))]
    return f"({chance.choice(',|').join(items)})" + chance.choice(["", "", "?", "*", "+"])


def test_content_models_accept_what_regular_expressions_accept(project):
    chance = random.Random(3)
    words = ["".join(word) for length in range(5) for word in itertools.product("abc", repeat=length)]
    for _ in range(25):
        model = random_model(chance)
        lines = "".join(f"\n<r>{''.join(f'<{name}/>' for name in word)}</r>" for word in words)
        problems = project.problems(f"<!DOCTYPE t [<!ELEMENT t (r*)><!ELEMENT r {model}>{LEAVES}]><t>{lines}</t>")
        rejected = {words[each.span.line - 2] for each in problems}
        assert rejected == {word for word in words if not re.fullmatch(model.replace(",", ""), word)}, model


def test_ambiguity_agrees_with_marking_the_names(project):
    """A model is ambiguous exactly if, after one start, one name can be matched by two of its occurrences."""
    chance = random.Random(4)
    seen = set()
    for _ in range(120):
        model = random_model(chance)
        names = re.findall("[abc]", model)
        if len(names) > 4:
            continue
        marks = iter("0123")
        marked = re.compile(re.sub("[abc]", lambda _: next(marks), model).replace(",", ""))  # noqa: B023
        words = ("".join(w) for n in range(7) for w in itertools.product("0123"[: len(names)], repeat=n))
        starts = {word[:end] for word in words if marked.fullmatch(word) for end in range(1, len(word) + 1)}
        expected = len({(start[:-1], names[int(start[-1])]) for start in starts}) < len(starts)
        codes = [code for code, _ in project.marks(f"#- s.dtd\n<!ELEMENT r {model}>{LEAVES}")]
        assert codes == ["schema/ambiguous-model"] * expected, model
        seen.add(expected)
    assert seen == {True, False}
