"""Whatever the damage, each offered fix keeps its promise, and mending in bulk loses no text."""

import random
from collections import Counter

import pytest

from hedgerow.assist.actions import actions
from hedgerow.assist.corrections import corrections
from hedgerow.assist.fixes import PLACEHOLDER_CODES, fixes_for
from hedgerow.assist.mending import mended
from hedgerow.repair.costs import Costs
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import edited_text
from hedgerow.text.limits import Limits
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.settings import Settings
from hedgerow.workspace.xml_document import XmlDocument
from tests import shop
from tests.benchmarks.slips import SLIPS, elements_of
from tests.workspace.test_incremental import random_edit, start_text

ROUNDS = 15


def errors(document):
    return [each for each in document.check() if each.is_error]


def tally(document, text):
    return Counter(each.code for each in errors(XmlDocument(document.workspace, Buffer(text, document.buffer.path))))


def damaged(tmp_path, language, chance, damage):
    workspace = Workspace(Settings(limits=Limits(search_steps=20_000)))
    buffer = Buffer(start_text(language), str(shop.write(tmp_path, language, "")))
    document = XmlDocument(workspace, buffer, block_size=chance.choice([30, 6000]))
    for _ in range(chance.randint(1, 2)):
        if not any(each.code.family == "syntax" for each in document.check()):
            document.apply(damage(document))
    return document


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_fixes_for_slips(tmp_path, language):
    chance = random.Random(language)
    offered = 0

    def slip(document):
        elements = elements_of(document)
        return chance.choice(list(SLIPS))(chance, chance.choice(elements), [each.name for each in elements])

    for _ in range(ROUNDS):
        document = damaged(tmp_path, language, chance, slip)
        text = document.buffer.text
        before = tally(document, text)
        is_well_formed = all(code.family != "syntax" for code in before)
        for problem in errors(document)[:2] if is_well_formed else ():
            for fix in fixes_for(document, problem).fixes:
                after = tally(document, edited_text(document.buffer, fix.edits))
                assert after[problem.code] < before[problem.code], (text, fix)
                assert set(after - before) <= set(PLACEHOLDER_CODES if fix.invents_value else ()), (text, fix)
                offered += 1
        for fix in corrections(document, Costs(), limit=3).fixes:
            left = tally(document, edited_text(document.buffer, fix.edits))
            assert set(left) <= set(PLACEHOLDER_CODES if fix.invents_value else ()), (text, fix)
        words = set(document.view().root.text) - set(" \n")
        with mended(document) as done:
            assert words <= set(document.view().root.text), (text, done.applied)
            assert edited_text(Buffer(text), done.edits) == document.buffer.text
        assert document.buffer.text == text
    assert offered > ROUNDS


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_actions_on_half_typed_text_leave_the_document_as_it_was(tmp_path, language):
    chance = random.Random(language)
    for _ in range(ROUNDS):
        document = damaged(tmp_path, language, chance, lambda document: [random_edit(chance, document.buffer.text)])
        buffer, problems = document.buffer, document.check()
        for problem in problems[:3]:
            actions(document, problem.span.start, problem.span.start)
        with mended(document):
            assert sum(each.code.family == "syntax" for each in errors(document)) <= sum(
                each.code.family == "syntax" for each in problems
            )
        assert (document.buffer, document.check()) == (buffer, problems)
