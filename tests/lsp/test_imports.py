import subprocess
import sys

FILES = """
#- package/__init__.py
import time, __main__
__main__.thread.start()
time.sleep(0.3)
first = 1
from package.part import second
#- package/part.py
from package import first
second = 2
#- main.py
import threading
from hedgerow_server.lsp.imports import serialise_imports
serialise_imports()
thread = threading.Thread(target=lambda: __import__("package.part"))
import package
thread.join()
"""


def test_two_threads_can_import_modules_that_import_each_other(project):
    done = subprocess.run([sys.executable, project.write(FILES)], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
