"""What is read, and what is fetched."""

import pytest

from hedgerow.text.limits import Limits
from hedgerow.workspace.fetching import refresh_downloads
from tests.fixtures import Project
from tests.web import serving

PAGES = {"/r.dtd": "<!ENTITY % m SYSTEM 'm.mod'>%m;", "/m.mod": "<!ELEMENT r EMPTY>"}


def codes(project, fixture, **flags):
    return [code for code, _ in project.marks(fixture, **flags)]


def test_a_remote_schema_is_fetched_only_when_asked_and_then_cached(project):
    pages = dict(PAGES)
    with serving(pages) as (address, requests):
        text = f'<!DOCTYPE r SYSTEM "{address}/r.dtd"><r>x</r>'
        assert (codes(project, text), requests) == (["schema/remote"], [])
        assert codes(project, text, download=True) == ["valid/text-not-allowed"]
        document = project.open(text)
        assert (len(document.check()), requests) == (1, ["/r.dtd", "/m.mod"])
        pages["/m.mod"] = "<!ELEMENT r (#PCDATA)>"
        assert refresh_downloads(document.workspace) == (2, [])
        assert document.check() == []


@pytest.mark.parametrize(
    ("page", "words"),
    [
        (None, "Not Found"),
        ("->/r.dtd", "redirects more than 5"),
        ("->file:///r.dtd", "cannot be downloaded"),
        ("x" * 200, "larger than"),
    ],
)
def test_a_download_is_capped(project, page, words):
    with serving({"/r.dtd": page}) as (address, _):
        text = f'<!DOCTYPE r SYSTEM "{address}/r.dtd"><r/>'
        (problem,) = project.problems(text, download=True, limits=Limits(download_size=100))
    assert (problem.code.name, words in problem.message) == ("schema/remote", True)


def test_a_download_cannot_refer_to_a_local_file(project):
    local = project.write("#- local.mod\n<!ELEMENT r EMPTY>")
    with serving({"/r.dtd": f"<!ENTITY % m SYSTEM '{local.as_uri()}'>%m;"}) as (address, _):
        assert codes(project, f'<!DOCTYPE r SYSTEM "{address}/r.dtd"><r/>', download=True) == ["schema/forbidden"]


@pytest.mark.parametrize("subject", ["leak.dtd", "doc.xml"])
def test_no_address_is_built_from_a_file(project, subject):
    with serving({}) as (address, requests):
        files = {
            "leak.dtd": f"""<!ENTITY % file SYSTEM "secret.txt">
                <!ENTITY % make "<!ENTITY &#37; send SYSTEM '{address}/?%file;'>">%make;%send;""",
            "doc.xml": '<!DOCTYPE r SYSTEM "leak.dtd"><r/>',
        }
        project.write(f"#- secret.txt\nhush\n#- leak.dtd\n{files['leak.dtd']}")
        (problem,) = project.problems(f"#- {subject}\n{files[subject]}", download=True)
    assert (requests, problem.details.get("url"), "hush" in problem.message) == ([], None, False)


@pytest.mark.parametrize("reference", ["../outside.txt", "link.txt"])
def test_text_from_outside_the_workspace_is_not_read(project, reference):
    outside = project.write("#- outside.txt\nhush")
    inner = Project(project.folder / "work")
    inner.write("#- inside.txt\nfine")
    (inner.folder / "link.txt").symlink_to(outside)
    text = '<!DOCTYPE r [<!ENTITY e SYSTEM "{}">]><r>&e;</r>'
    assert codes(inner, text.format("inside.txt")) == []
    assert codes(inner, text.format(reference)) == ["schema/forbidden"]
    inner.write(f"#- s.dtd\n<!ENTITY % f SYSTEM '{reference}'><!ENTITY e '%f;'>")
    assert codes(inner, '<!DOCTYPE r SYSTEM "s.dtd"><r>&e;</r>') == ["schema/forbidden"]


def test_an_untrusted_workspace_reads_schemas_but_no_text(project):
    document = project.open("""
        #- s.dtd
        <!ELEMENT r (#PCDATA)><!ENTITY e SYSTEM "s.dtd">
        #- doc.xml
        <!DOCTYPE r SYSTEM "s.dtd"><r>&e;<a/></r>
    """)
    document.workspace.trusted = False
    document = type(document)(document.workspace, document.buffer)
    assert [each.code.name for each in document.check()] == ["schema/forbidden", "valid/unknown-element"]
