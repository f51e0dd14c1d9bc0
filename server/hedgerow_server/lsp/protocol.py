"""Where the server departs from pygls's own handling of messages."""

from __future__ import annotations

import logging
from collections.abc import Generator
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcException
from pygls.protocol import LanguageServerProtocol, lsp_method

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


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A request that newer text overtakes is routine."""
    return not (record.exc_info and isinstance(record.exc_info[1], JsonRpcContentModified))


logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_worth_logging)
