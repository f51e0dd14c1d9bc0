"""Ask the analysis about a rules file."""

from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import open_file


def study_of(path):
    document = open_file(Workspace(), str(path))[0]
    assert [each.message for each in document.set_up_problems + document.study.problems] == []
    return document.study
