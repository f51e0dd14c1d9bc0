/** Close a tag as it is typed, and go from one tag to its partner. */

import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { CloseTagRequest, MatchingTagRequest } from "./protocol.ts";

const LANGUAGES = ["xml", "xsl", "svg"];

export async function closeTag(client: LanguageClient, event: vscode.TextDocumentChangeEvent): Promise<void> {
  const { document, contentChanges, reason } = event;
  const editor = vscode.window.activeTextEditor;
  const [change, ...others] = contentChanges;
  if (change === undefined || others.length > 0 || reason !== undefined || ![">", "/"].includes(change.text)) return;
  if (editor?.document !== document || !LANGUAGES.includes(document.languageId)) return;

  const { version } = document;
  const position = change.range.start.translate(0, 1);
  // The client hears of the change after this listener, and must pass it on before the request.
  await new Promise(setImmediate);
  const params = client.code2ProtocolConverter.asTextDocumentPositionParams(document, position);
  // A request fails when the next key overtakes it.
  const closing = await client.sendRequest(CloseTagRequest, params).catch(() => null);
  if (closing && document.version === version && editor.selection.active.isEqual(position)) {
    await editor.insertSnippet(new vscode.SnippetString(closing.snippet), position);
  }
}

export async function goToMatchingTag(client: LanguageClient, editor: vscode.TextEditor): Promise<void> {
  const params = client.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, editor.selection.active);
  const position = client.protocol2CodeConverter.asPosition(await client.sendRequest(MatchingTagRequest, params));
  if (position) {
    editor.selection = new vscode.Selection(position, position);
    editor.revealRange(editor.selection);
  }
}
