"""`hedgerow check` as a whole process, against a process in which lxml parses and validates."""

import subprocess

from tests import shop
from tests.benchmarks.measure import lxml_command, process_seconds, report
from tests.fixtures import HEDGEROW


def run(folder):
    for language, most in (("dtd", 5), ("xsd", 7)):
        path = shop.write(folder, language, shop.document(language, 100_000))
        command = [*HEDGEROW, "check", "--require-schema", path]
        subprocess.run(command, check=True, capture_output=True)
        ours, theirs = process_seconds(command, lxml_command(path, language))
        report(
            f"{language}, 10 MB: check / lxml", ours / theirs, most=most, detail=f"{ours:.2f} s; lxml {theirs:.2f} s"
        )
