"""How often the first quick fix mends a planted slip, with lxml as the judge."""

import os
import random
from collections import Counter, defaultdict

from lxml import etree

from hedgerow.assist.fixes import fixes_for
from hedgerow.text.edits import edited_text
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import open_file
from hedgerow.workspace.settings import Settings
from tests.benchmarks.measure import report
from tests.benchmarks.slips import SLIPS, doubled_element, elements_of
from tests.corpus import CATALOG, real_cases

PER_DOCUMENT = 2
ATTEMPTS = 12
LARGEST = 1_000_000


def judge_for(case, form):
    """Returns the text of a document if lxml accepts it, and None if not."""
    language = case.notes["lang"]
    schema = {"xsd": etree.XMLSchema, "rng": etree.RelaxNG, "dtd": etree.DTD}[language](file=str(case.schema))
    parser = etree.XMLParser(load_dtd=language == "dtd", resolve_entities=language == "dtd", no_network=True)

    def judge(text):
        try:
            tree = etree.fromstring(form.encode(text), parser, base_url=str(case.file)).getroottree()
        except etree.XMLSyntaxError:
            return None
        return Counter("".join(tree.xpath("string()").split())) if schema.validate(tree) else None

    return judge


def outcomes(case, chance, log):
    flags = Settings(schemas=(str(case.schema),), catalogs=(str(CATALOG),))
    document, form = open_file(Workspace(flags), str(case.file))
    judge, original = judge_for(case, form), document.buffer.text
    characters = judge(original)
    if characters is None or any(each.is_error for each in document.check()):
        return
    elements = elements_of(document)
    names = sorted({each.name for each in elements})
    for slip in SLIPS:
        planted = (slip(chance, element, names) for element in chance.sample(elements, min(len(elements), 400)))
        found = 0
        for edits in [each for each in planted if each][:ATTEMPTS]:
            with document.trying(edits):
                errors = [each for each in document.check(quick=True) if each.is_error]
                if not errors or judge(document.buffer.text) is not None:
                    continue
                fixes = fixes_for(document, min(errors, key=lambda each: each.code.family != "syntax")).fixes
                result = edited_text(document.buffer, fixes[0].edits if fixes else [])
                had = characters if slip is doubled_element else text_of(document)
            kept = judge(result)
            is_mended, is_exact = kept is not None and not had - kept, result == original
            if not is_mended or (SLIPS[slip] and not is_exact):
                log(
                    case.id,
                    slip.__name__,
                    is_mended,
                    errors[0].span.line,
                    [e.message for e in errors[:3]],
                    [f.title for f in fixes[:3]],
                )
            yield slip, is_mended, is_exact
            if (found := found + 1) == PER_DOCUMENT:
                break


def text_of(document):
    return Counter("".join(document.view().root.text.split()))


def run(folder):
    os.environ["XML_CATALOG_FILES"] = str(CATALOG)
    log = print if os.environ.get("HEDGEROW_SHOW_MISSES") else lambda *_: None
    results = defaultdict(list)
    for case in real_cases():
        if case.expected == "valid" and case.file.stat().st_size < LARGEST:
            for slip, *outcome in outcomes(case, random.Random(case.id), log):
                results[slip].append(outcome)
    everything = [each for outcomes in results.values() for each in outcomes]
    share = sum(is_mended for is_mended, _ in everything) / len(everything)
    report("first fix is valid and loses no text", share, least=0.95, detail=f"{len(everything)} slips")
    for slip, is_reversible in SLIPS.items():
        mended, exact = (sum(column) / len(results[slip]) for column in zip(*results[slip], strict=True))
        detail = f"{mended:.0%} mended, of {len(results[slip])}"
        report(
            f"original comes back: {slip.__name__.replace('_', ' ')}",
            exact,
            least=0.9 if is_reversible else None,
            detail=detail,
        )
