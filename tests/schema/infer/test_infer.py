import random

import pytest
from lxml import etree

import hedgerow
from hedgerow.schema.infer.models import chain
from tests import corpus
from tests.assist.asking import XS, XSI

each_language = pytest.mark.parametrize("language", ["dtd", "xsd", "rng", "rnc"])
_JUDGES = {"dtd": etree.DTD, "xsd": etree.XMLSchema, "rng": etree.RelaxNG}


def learn(project, language, samples):
    paths = [project.write(f"#- samples/{number}.xml\n{text}") for number, text in enumerate(samples)]
    result = project.run("schema", "infer", "samples", "-o", f"s.{language}")
    assert result.exit_code == 0, result.output
    return project.folder / f"s.{language}", paths


def errors(path, schema, **options):
    return [each.message for each in hedgerow.check(path, schemas=[schema], **options) if each.severity == "error"]


def accepts_all(project, language, samples):
    schema, paths = learn(project, language, samples)
    for path in paths:
        assert errors(path, schema) == [], schema.read_text()
        if language in _JUDGES:
            _JUDGES[language](file=str(schema)).assertValid(etree.parse(path))


@pytest.mark.parametrize(
    ("sequences", "expected"),
    [(["abc", "ac"], "a b? c"), (["abb", "a"], "a b*"), (["ab", "ac"], "a b|c"), (["xaby", "xbay"], "x a|b+ y")],
)
def test_content_models(sequences, expected):
    assert " ".join("|".join(each.names) + each.mark for each in chain([*map(tuple, sequences)])) == expected


@each_language
@pytest.mark.parametrize(
    "samples",
    [
        ['<r n="1"><a>1</a><a>x</a><b/></r>', "<r><b> </b><c><!-- c --></c></r>"],
        ["<p>a <b>c</b><p/></p>", "<b/>"],
        ["<r><![CDATA[ ]]><a/></r>", "<s>&#32;<a/></s>"],
        ["<r><d>2020-02-30</d><n>007</n><e>1</e><e/><t>2020-01-01T10:00:00Z</t></r>"],
        ['<r xmlns="urn:a" xmlns:o="urn:o&amp;" xml:lang="en" o:k="1"><o:r><r/></o:r><x xmlns=""/><o:y/></r>'],
        [f'<r {XSI} {XS}><a xsi:nil="true"/><a>1</a><b xsi:type="xs:int">1</b></r>'],
        [f'<r {XSI} xsi:type="r"><a xsi:type="t" k="1"/></r>'],
        ["<element><text/><start/></element>"],
    ],
)
def test_the_schema_accepts_every_sample(project, language, samples):
    accepts_all(project, language, samples)


@each_language
@pytest.mark.parametrize("seed", range(5))
def test_random_samples(project, language, seed):
    chance = random.Random(seed)

    def element(name, depth):
        parts = [element(chance.choice("abcdef"), depth + 1) for _ in range(chance.randint(0, 3 - depth))]
        attribute = chance.choice(["", ' k="1"', ' k="1.5" l="true"'])
        return f"<{name}{attribute}>{''.join(parts) or chance.choice(['', '', '1', ' '])}</{name}>"

    accepts_all(project, language, [element("r", 0) for _ in range(4)])


@each_language
def test_the_schema_rejects_what_no_sample_suggests(project, language):
    schema, _ = learn(project, language, ['<r id="1"><a/><b/></r>', '<r id="2"><a/></r>'])
    for text in ['<r id="1"><b/><a/></r>', "<r><a/></r>", '<r id="1"><a>x</a></r>', '<r id="1"><a/><a/></r>']:
        assert errors(project.write(text), schema), text


@pytest.mark.parametrize(
    ("files", "exit_code", "why"),
    [
        ("#- a.xml\n<r><a></r>", 1, "a.xml:1"),
        ('#- a.xml\n<r xmlns="a"/>\n#- b.xml\n<r xmlns="b"/>', 2, "--to rng"),
        ("#- a.txt\n", 2, "no XML document"),
    ],
)
def test_samples_that_give_no_schema(project, files, exit_code, why):
    project.write(files)
    result = project.run("schema", "infer", ".", "--to", "xsd")
    assert (result.exit_code, result.stdout) == (exit_code, "") and why in result.stderr


@corpus.needs_corpus
@each_language
def test_real_documents(project, language):
    paths = [corpus.REAL / "docbook5/docs" / name for name in ("ch00.xml", "appe.xml", "glossary.xml")]
    assert project.run("schema", "infer", *paths, "--catalog", corpus.CATALOG, "-o", f"s.{language}").exit_code == 0
    for path in paths:
        assert errors(path, project.folder / f"s.{language}", catalogs=[corpus.CATALOG]) == []
