"""A document's history, for the command line and the editor: what needs both an archive and a workspace."""

RECORD = "hedgerow.recordVersion"
VERSIONS = "hedgerow.showVersions"
OPEN = "hedgerow.openVersion"
RUN_AND_RECORD = "hedgerow.runAndRecord"
RESTORE = "hedgerow.restoreVersion"
