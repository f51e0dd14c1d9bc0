/** A diff, beside the active editor, of a document and what some edits would make of it. */

import path from "node:path";
import * as vscode from "vscode";
import { TextDocument, type TextEdit } from "vscode-languageserver-textdocument";

const SCHEME = "hedgerow-preview";

export class Preview implements vscode.Disposable {
  readonly #provider = vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
    provideTextDocumentContent: () => this.#text,
  });
  #text = "";
  #turn = 0;
  #queue: Promise<unknown> = Promise.resolve();

  /** Replace the diff on show, without taking the focus. */
  show(document: vscode.TextDocument, edits: TextEdit[]): Promise<void> {
    return this.#next(async (turn) => {
      const original = TextDocument.create("", document.languageId, document.version, document.getText());
      this.#text = TextDocument.applyEdits(original, edits);
      // A new address each time makes VS Code scroll to the first change.
      const corrected = vscode.Uri.from({ scheme: SCHEME, path: document.uri.path, query: String(turn) });
      const title = `${path.posix.basename(document.uri.path)} (corrected)`;
      const previous = previewTabs();
      const options: vscode.TextDocumentShowOptions = {
        viewColumn: previous[0]?.group.viewColumn ?? vscode.ViewColumn.Beside,
        preserveFocus: true,
        preview: false,
      };
      await vscode.commands.executeCommand("vscode.diff", document.uri, corrected, title, options);
      await vscode.window.tabGroups.close(previous, true);
    });
  }

  close(): Promise<void> {
    return this.#next(async () => {
      await vscode.window.tabGroups.close(previewTabs(), true);
      this.#text = "";
    });
  }

  dispose(): void {
    this.#provider.dispose();
  }

  /** Run one step at a time, and skip those overtaken while they wait, as when an arrow key is held down. */
  #next(step: (turn: number) => Promise<void>): Promise<void> {
    const turn = ++this.#turn;
    const done = this.#queue.then(() => (turn === this.#turn ? step(turn) : undefined));
    this.#queue = Promise.allSettled([done]);
    return done;
  }
}

function previewTabs(): vscode.Tab[] {
  return vscode.window.tabGroups.all
    .flatMap((group) => group.tabs)
    .filter(({ input }) => input instanceof vscode.TabInputTextDiff && input.modified.scheme === SCHEME);
}
