"""Ask the analysis about a rules file."""

from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import open_file


def study_of(path):
    document = open_file(Workspace(), str(path))[0]
    problems = document.set_up_problems + document.study.problems
    # DocBook 5.0 has Schematron rules that do not run, and proofs use none.
    assert [each.message for each in problems if each.code.name != "rule/not-run"] == []
    return document.study


BIB = """
<!ELEMENT bib (article|thesis)*>
<!ELEMENT article (title, author+, (journal|conference))>
<!ELEMENT thesis (title, author, reviewer*)>
<!ELEMENT author ((name|(family, given)), phone?)>
""" + "".join(
    f"<!ELEMENT {name} (#PCDATA)>"
    for name in ("title", "journal", "conference", "reviewer", "name", "family", "given", "phone")
)


def impact(project, target, update, schema=None, extension="dtd", root=None):
    """`target` is a statement, or the body of a view. The last one counts."""
    lines = [f'schema "s.{extension}"' + (f" root {root}" if root else "")] if schema else []
    lines += [target if target.split()[0] in ("key", "fd", "include", "inverse") else f"view v: {target}"]
    (project.folder / f"s.{extension}").write_text(schema or "")
    (project.folder / "s.xrules").write_text("\n".join([*lines, f"update u: {update}"]))
    study = study_of(project.folder / "s.xrules")
    return study.analysis.decide(study.updates[0], study.targets[-1])
