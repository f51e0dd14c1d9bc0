"""The command line. It only translates: each module in `commands/` is one command."""

import gc
import io
import os
import sys

import click

from hedgerow_server.cli.frame import CANNOT_RUN, CannotRun, Commands, cause


@click.group(cls=Commands, package="hedgerow_server.cli.commands")
@click.version_option(package_name="hedgerow", prog_name="hedgerow")
def hedgerow() -> None:
    """Check and mend XML.

    \b
    Example:
      hedgerow check article.xml
    """


def main() -> None:
    # A check makes many small objects and no cycles; the default thresholds would scan them again and again.
    gc.set_threshold(100_000, 20, 50)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        hedgerow(prog_name="hedgerow")
    except MemoryError:
        CannotRun("There is not enough memory").show()
        sys.exit(CANNOT_RUN)
    except OSError as error:
        CannotRun(str(error)).show()
        os._exit(CANNOT_RUN)
    except Exception as error:
        # Python's own exit code would be 1, which means no.
        CannotRun(f"Hedgerow failed: {cause(error)}").show()
        sys.exit(CANNOT_RUN)
    finally:
        # Documents hold cycles, and collecting millions of objects just before the process ends is wasted time.
        gc.freeze()
