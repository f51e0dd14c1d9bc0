"""Record versions through the command line."""

import re


class History:
    def __init__(self, project, name="doc.xml"):
        self.project = project
        self.file = project.folder / name
        self.path = project.folder / f"{name}.xhist"

    def run(self, command, *arguments):
        return self.project.run("history", command, self.path.name, *arguments)

    def add(self, data, *options):
        self.file.write_bytes(data.encode() if isinstance(data, str) else data)
        done = self.project.run("history", "add", self.file.name, *options)
        assert done.exit_code == 0, done.output
        return self

    def update(self, text):
        (self.project.folder / "u.xqu").write_text(text, encoding="utf-8")
        return self.run("update", "u.xqu")

    def show(self, number):
        done = self.run("show", number)
        assert done.exit_code == 0, done.output
        return done.stdout_bytes

    @property
    def body(self):
        return re.search(r"<(\w+):body>(.*)</\1:body>", self.path.read_bytes().decode(), re.DOTALL)[2]
