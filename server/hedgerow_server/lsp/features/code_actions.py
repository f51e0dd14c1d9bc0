from __future__ import annotations

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified
from pygls.lsp.server import LanguageServer

from hedgerow.assist.actions import KINDS, Action, Change, actions
from hedgerow.workspace.document import Document
from hedgerow_server.lsp.session import Session

_TITLE = "Looking for fixes"


def register(server: LanguageServer, session: Session) -> None:
    translate = session.translate

    def workspace_edit(change: Change) -> types.WorkspaceEdit:
        return translate.workspace_edit(change.buffer, change.edits)

    def translated(action: Action, uri: str, position: types.Position, data: object) -> types.CodeAction:
        result = types.CodeAction(action.title, action.kind, is_preferred=action.is_preferred or None)
        if action.problem is not None:
            result.diagnostics = [translate.diagnostic(action.problem)]
            position = result.diagnostics[0].range.start
        if action.command is not None:
            place = {"textDocument": {"uri": uri}, "position": {"line": position.line, "character": position.character}}
            result.command = types.Command(action.title, action.command, arguments=[place])
        if isinstance(action.change, Change):
            result.edit = workspace_edit(action.change)
        elif action.change and "edit" in (
            session.supports("text_document.code_action.resolve_support.properties") or ()
        ):
            result.data = data
        elif action.change:
            result.edit = workspace_edit(action.change())
        return result

    @server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(KINDS, resolve_provider=True))
    async def on_code_action(params: types.CodeActionParams) -> list[types.CodeAction] | None:
        uri = params.text_document.uri
        file = session.file(uri)
        only = [str(getattr(kind, "value", kind)) for kind in params.context.only or ()]
        commands = {None, *server.protocol.fm.commands, *session.client_commands}
        version = file.version if file else None

        def job(document: Document) -> list[types.CodeAction]:
            start, end = translate.offsets(document.buffer, params.range)
            found = enumerate(actions(document, start, end, only))
            request = [uri, version, start, end, only]
            return [
                translated(each, uri, params.range.start, [*request, n])
                for n, each in found
                if each.command in commands
            ]

        return await session.ask(uri, _TITLE, job)

    @server.feature(types.CODE_ACTION_RESOLVE)
    async def on_resolve(action: types.CodeAction) -> types.CodeAction:
        if action.edit is not None or not action.data:
            return action
        uri, version, start, end, only, number = action.data
        file = session.file(uri)
        if file is None or file.version != version:
            raise JsonRpcContentModified

        def job(document: Document) -> types.WorkspaceEdit:
            found = actions(document, start, end, only)[number : number + 1]
            if not found or found[0].title != action.title or not callable(found[0].change):
                raise JsonRpcContentModified
            return workspace_edit(found[0].change())

        action.edit = await file.ask(_TITLE, job)
        return action
