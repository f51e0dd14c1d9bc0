"""Check a document as a draft: whatever adding can mend is no error."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from hedgerow.evolution.comparing.comparison import budget_of
from hedgerow.evolution.comparing.drafts import Drafts
from hedgerow.text.diagnostics import Problem
from hedgerow.text.files import FileError
from hedgerow.text.work import OutOfBudget
from hedgerow.validation import codes
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import open_file, unreadable
from hedgerow.workspace.xml_document import XmlDocument

_OF_NAMES = (codes.UNKNOWN_ELEMENT, codes.WRONG_ROOT, codes.WRONG_NAMESPACE)
_OF_CONTENT = (*_OF_NAMES, codes.MISPLACED_ELEMENT, codes.MISSING_CHILD, codes.TEXT_NOT_ALLOWED)
_OF_ABSENCE = (codes.MISSING_ATTRIBUTE, codes.DANGLING_REFERENCE)
_drafts = lru_cache(maxsize=8)(Drafts)


def check_draft(workspace: Workspace, path: str) -> list[Problem]:
    try:
        document = open_file(workspace, path)[0]
    except FileError as error:
        return [unreadable(path, error)]
    problems = [each for each in document.check() if each.code not in _OF_ABSENCE]
    is_broken = any(each.spoils_tree for each in problems)
    content = [each for each in problems if each.code in _OF_CONTENT]
    if is_broken or not content or not isinstance(document, XmlDocument) or (root := document.view().root) is None:
        return problems
    try:
        grammars = filter(None, (each.grammar for each in document.schemas))
        obstacles = [each for g in grammars for each in _drafts(g).obstacles(root, budget_of(document.limits))]
    except (OutOfBudget, RecursionError):
        note = " (whether adding can mend this is undecided)"
        return [replace(each, message=each.message + note) if each.code in _OF_CONTENT else each for each in problems]
    # The validator knows more about a wrong name, such as what was meant.
    named = {each.span.start: each for each in content if each.code in _OF_NAMES}
    problems = [each for each in problems if each.code not in _OF_CONTENT]
    problems += (named.get(each.span.start, each) for each in obstacles[: document.limits.diagnostics])
    return sorted(problems, key=lambda each: each.span.start)
