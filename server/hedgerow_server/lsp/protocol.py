"""Where the server departs from pygls's own handling of messages."""

from __future__ import annotations

from collections.abc import Generator
from concurrent.futures import Future
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol, lsp_method

from hedgerow.assist.items import Refused
from hedgerow_server.lsp.session import Ready

_Handler = Generator[Any, Any, None]


class Protocol(LanguageServerProtocol):
    """Switches off pygls's text store, which copies the whole text at each edit and splits lines wrongly."""

    @lsp_method(types.TEXT_DOCUMENT_DID_OPEN)
    def lsp_text_document__did_open(self, params: types.DidOpenTextDocumentParams) -> _Handler:
        yield self.fm.features[types.TEXT_DOCUMENT_DID_OPEN], (params,), None

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: types.DidChangeTextDocumentParams) -> _Handler:
        yield self.fm.features[types.TEXT_DOCUMENT_DID_CHANGE], (params,), None

    def structure_message(self, data: dict[str, Any]) -> Any:
        if "jsonrpc" in data and "method" in data:
            data.setdefault("params", None)
        try:
            return super().structure_message(data)  # type: ignore[no-untyped-call,unused-ignore]
        except JsonRpcException as error:
            # pygls would leave a request that it cannot read unanswered, and the client waiting.
            if "method" in data and isinstance(data.get("id"), int | str):
                self._send_response(data["id"], error=error.to_response_error())
            raise

    def _execute_handler(self, msg_id: int | str, *arguments: Any, **options: Any) -> None:
        """pygls would keep a future for each notification, and so for each keystroke, for ever."""
        super()._execute_handler(msg_id, *arguments, **options)

        def forget(future: Future[Any]) -> None:
            if self._request_futures.get(msg_id) is future:
                del self._request_futures[msg_id]

        if msg_id in self._request_futures:
            self._request_futures[msg_id].add_done_callback(forget)

    def _send_handler_result(self, future: Future[Any], *, msg_id: int | str) -> None:
        """An overtaken or refused request is no fault, so it is answered without a traceback in the log."""
        error = None if future.cancelled() else future.exception()
        if isinstance(error, Refused):
            error = JsonRpcException(str(error), types.LSPErrorCodes.RequestFailed.value)
        if isinstance(error, JsonRpcException):
            self._request_futures.pop(msg_id, None)
            self._result_types.pop(msg_id, None)
            self._send_response(msg_id, error=error.to_response_error())
        else:
            super()._send_handler_result(future, msg_id=msg_id)

    def _send_response(self, msg_id: int | str, result: Any = None, error: types.ResponseError | None = None) -> None:
        if isinstance(result, Ready):
            self._result_types.pop(msg_id, None)
            self._send_data({"jsonrpc": self.VERSION, "id": msg_id, "result": result.data})
        else:
            super()._send_response(msg_id, result, error)
