"""Fill and refresh the cache of remote schemas, when the user asks for it."""

from hedgerow.schema import downloads
from hedgerow.schema.resources import RETRY
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import document_for


def download_for(workspace: Workspace, buffer: Buffer) -> list[str]:
    """Fetch all that a file needs, with a workspace whose flags allow it. Returns what failed."""
    workspace.store.events[RETRY] += 1
    return [problem.message for problem in document_for(workspace, buffer).check() if problem.details.get("url")]


def refresh_downloads(workspace: Workspace) -> tuple[int, list[str]]:
    """Fetch every cached file again. Returns how many came, and what failed."""
    if not workspace.trusted:
        return 0, ["Nothing is downloaded in an untrusted workspace"]
    workspace.store.events[RETRY] += 1
    count, failures = 0, []
    for url in downloads.cached_urls():
        try:
            downloads.download(url, Limits())
            count += 1
        except downloads.DownloadError as error:
            failures.append(f"{url} cannot be downloaded: {error}. The cached copy stays in use")
    return count, failures
