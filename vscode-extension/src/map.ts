/** The structure map of a document. It follows edits, and a click on a box selects its elements. */

import { posix } from "node:path";
import * as vscode from "vscode";
import {
  type LanguageClient,
  LSPErrorCodes,
  type Range,
  RequestType,
  ResponseError,
  type TextDocumentIdentifier,
} from "vscode-languageclient/node";
import { escaped, Panel } from "./panel.ts";

export const SHOW_MAP = "hedgerow.showMap";

interface MapParams {
  textDocument: TextDocumentIdentifier;
}
const MapRequest = new RequestType<MapParams, { svg: string } | null, void>("hedgerow/map");
const ExtentRequest = new RequestType<MapParams & { path: string }, { ranges: Range[]; total: number } | null, void>(
  "hedgerow/extent",
);
const PAUSE_MS = 500;
const NOTE_MS = 8_000;

export class StructureMap implements vscode.Disposable {
  readonly #client: () => LanguageClient | undefined;
  readonly #panel = new Panel("hedgerow.map", (path) => this.#select(path));
  readonly #parts: { dispose(): unknown }[];
  #uri: vscode.Uri | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(client: () => LanguageClient | undefined) {
    this.#client = client;
    this.#parts = [
      this.#panel,
      vscode.commands.registerCommand(SHOW_MAP, () => this.#show()),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (!this.#panel.isOpen || document.uri.toString() !== this.#uri?.toString()) return;
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => void this.#draw(), PAUSE_MS);
      }),
    ];
  }

  async #show(): Promise<void> {
    const editor = vscode.window.activeTextEditor ?? vscode.window.visibleTextEditors[0];
    if (editor === undefined) {
      void vscode.window.showInformationMessage("Open an XML document first.");
      return;
    }
    this.#uri = editor.document.uri;
    this.#panel.open(`Map of ${posix.basename(this.#uri.path)}`);
    this.#panel.fill("<p>Drawing…</p>");
    await this.#draw();
  }

  async #draw(): Promise<void> {
    const [client, uri] = [this.#client(), this.#uri];
    if (client === undefined || uri === undefined) {
      this.#panel.fill("<p>The Hedgerow server is not running.</p>");
      return;
    }
    const map = await this.#answer(client.sendRequest(MapRequest, params(client, uri)));
    // The server has escaped every name in the picture.
    if (map !== undefined && uri === this.#uri) this.#panel.fill(map?.svg ?? "<p>Open an XML document first.</p>");
  }

  async #select(path: string): Promise<void> {
    const [client, uri] = [this.#client(), this.#uri];
    if (client === undefined || uri === undefined) return;
    // The server knows only the documents that are open.
    await vscode.workspace.openTextDocument(uri);
    const extent = await this.#answer(client.sendRequest(ExtentRequest, { ...params(client, uri), path }));
    if (!extent) return;
    await this.#panel.select(uri, extent.ranges.map((range) => client.protocol2CodeConverter.asRange(range)));
    if (extent.total > extent.ranges.length) {
      vscode.window.setStatusBarMessage(`Selected the first ${extent.ranges.length} of ${extent.total}`, NOTE_MS);
    }
  }

  /** Undefined if it failed. A request that newer text overtook will be made again. */
  async #answer<Result>(request: Promise<Result>): Promise<Result | undefined> {
    try {
      return await request;
    } catch (error) {
      const isOvertaken = error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified;
      if (!isOvertaken) this.#panel.fill(`<p>${escaped(error instanceof Error ? error.message : String(error))}</p>`);
      return undefined;
    }
  }

  dispose(): void {
    clearTimeout(this.#timer);
    for (const part of this.#parts) part.dispose();
  }
}

function params(client: LanguageClient, uri: vscode.Uri): MapParams {
  return { textDocument: { uri: client.code2ProtocolConverter.asUri(uri) } };
}
