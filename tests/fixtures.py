"""A test is files in one string: `#- name` starts a file, `$0` marks the cursor, the last file is the subject."""

import contextlib
import re
import subprocess
import sys
from textwrap import dedent

from click.testing import CliRunner

from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import open_file
from hedgerow.workspace.settings import Settings
from hedgerow_server.cli import hedgerow

HEDGEROW = [sys.executable, "-m", "hedgerow_server"]


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.cursor = None

    def write(self, fixture):
        """Returns the path of the last file. Text before any `#-` line is doc.xml."""
        parts = re.split(r"(?m)^#- (\S+)\n", dedent(fixture).lstrip("\n"))
        parts = parts[1:] if not parts[0] and len(parts) > 1 else ["doc.xml", *parts]
        for name, text in zip(parts[::2], parts[1::2], strict=True):
            path = self.folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            self.cursor = text.index("$0") if "$0" in text else self.cursor
            path.write_bytes(text.replace("$0", "").encode())
        return path

    def open(self, fixture, **flags):
        for name in {"schemas", "rules", "catalogs"} & flags.keys():
            flags[name] = tuple(str(self.folder / each) for each in flags[name])
        workspace = Workspace(Settings(**flags), folders=(str(self.folder),))
        return open_file(workspace, str(self.write(fixture)))[0]

    def problems(self, fixture, **flags):
        return [each for each in self.open(fixture, **flags).check() if each.code.name != "valid/no-schema"]

    def marks(self, fixture, **flags):
        """Each problem as its code and the text that it underlines."""
        return [mark(each) for each in self.problems(fixture, **flags)]

    def run(self, *arguments, input=None):
        """Run the command line in the project's folder, within this process."""
        with contextlib.chdir(self.folder):
            return CliRunner().invoke(hedgerow, [str(each) for each in arguments], input, catch_exceptions=False)

    def spawn(self, *arguments, **options):
        return subprocess.run([*HEDGEROW, *map(str, arguments)], cwd=self.folder, capture_output=True, **options)


def mark(problem):
    return problem.code.name, problem.span.buffer.slice(problem.span.start, problem.span.end)
