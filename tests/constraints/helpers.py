"""Rules and documents from strings."""

from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.reasoning.implication import Reasoner
from hedgerow.text.buffer import Buffer
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.settings import Settings
from hedgerow.workspace.xml_document import XmlDocument

RULES_PATH = "/nowhere/test.xrules"


def rules(text):
    file = parse_rules(Buffer(text))
    assert not file.problems, file.problems[0].message
    return file.rules


def ask(premises, goal):
    return Reasoner(rules(premises)).ask(rules(goal)[0])


def checked(rules_text, xml, missing="weak", block_size=6000, **settings):
    workspace = Workspace(Settings(rules=(RULES_PATH,), missing=missing, **settings))
    workspace.store.unsaved[RULES_PATH] = Buffer(rules_text, RULES_PATH)
    return XmlDocument(workspace, Buffer(xml, "/nowhere/test.xml"), block_size)


def violations(*arguments, **options):
    problems = [each for each in checked(*arguments, **options).check() if each.is_error]
    assert all("violation" in each.details for each in problems), problems
    return problems
