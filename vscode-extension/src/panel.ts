/** A view beside the editor. It shows markup, and reports which marked part of that was clicked. */

import { randomBytes } from "node:crypto";
import * as vscode from "vscode";

const STYLE = `
  body { padding: 8px; }
  [data-path], [data-cell] { cursor: pointer; }
  [data-path]:hover rect, [data-path]:focus rect { stroke: var(--vscode-focusBorder); stroke-width: 1.5; }
  [data-path]:focus { outline: none; }
  svg { max-width: 100%; min-width: 480px; height: auto; }
  table { border-collapse: collapse; font-family: var(--vscode-editor-font-family); }
  th, td { padding: 3px 12px 3px 4px; text-align: left; border-bottom: 1px solid var(--vscode-panel-border); }
  td:hover { background: var(--vscode-list-hoverBackground); }
`;
const SCRIPT = `
  const api = acquireVsCodeApi();
  const marked = "[data-path], [data-cell]";
  const report = (event) => {
    const part = event.target.closest(marked);
    if (part) api.postMessage(part.dataset.path ?? part.dataset.cell);
  };
  addEventListener("click", report);
  addEventListener("keydown", (event) => event.key === "Enter" && report(event));
  for (const part of document.querySelectorAll(marked)) part.setAttribute("tabindex", "0");
  scrollTo(0, api.getState() ?? 0);
  addEventListener("scroll", () => api.setState(scrollY));
`;

/** Keep a user's text as text inside HTML. */
export function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export class Panel implements vscode.Disposable {
  readonly #type: string;
  readonly #onClick: (mark: string) => Promise<void>;
  #panel: vscode.WebviewPanel | undefined;
  #body: string | undefined;

  constructor(type: string, onClick: (mark: string) => Promise<void>) {
    this.#type = type;
    this.#onClick = onClick;
  }

  get isOpen(): boolean {
    return this.#panel !== undefined;
  }

  open(title: string): void {
    if (this.#panel === undefined) {
      const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      const options = { enableScripts: true, enableFindWidget: true, localResourceRoots: [] };
      this.#panel = vscode.window.createWebviewPanel(this.#type, title, place, options);
      this.#panel.webview.onDidReceiveMessage((mark: unknown) => this.#onClick(String(mark)));
      this.#panel.onDidDispose(() => {
        this.#panel = this.#body = undefined;
      });
    }
    this.#panel.title = title;
    this.#panel.reveal(undefined, true);
  }

  /** No script but our own can run, and nothing can be loaded. */
  fill(body: string): void {
    if (this.#panel === undefined || body === this.#body) return;
    const nonce = randomBytes(16).toString("hex");
    const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'nonce-${nonce}'`;
    this.#body = body;
    this.#panel.webview.html =
      `<!DOCTYPE html><html lang="en"><head><meta http-equiv="Content-Security-Policy" content="${policy}">` +
      `<style>${STYLE}</style></head><body>${body}<script nonce="${nonce}">${SCRIPT}</script></body></html>`;
  }

  /** Select ranges in the editor that shows a document, or else in one that leaves this view in sight. */
  async select(uri: vscode.Uri, ranges: vscode.Range[]): Promise<void> {
    const shown = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
    const other = this.#panel?.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
    const editor = await vscode.window.showTextDocument(uri, { viewColumn: shown?.viewColumn ?? other });
    if (ranges[0] === undefined) return;
    editor.selections = ranges.map(({ start, end }) => new vscode.Selection(start, end));
    editor.revealRange(ranges[0], vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  }

  dispose(): void {
    this.#panel?.dispose();
  }
}
