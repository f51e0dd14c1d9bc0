/** The status bar item that names the schemas of the active file, and opens them. */

import * as vscode from "vscode";
import { literal } from "./labels.ts";
import { BIND_SCHEMA, type Schema } from "./protocol.ts";

const OPEN_SCHEMA = "hedgerow.openSchema";
/** A schema's address comes from the document, which must not get to run commands or start other apps. */
const OPENABLE = /^(file|untitled|https?):/i;
/** It is no news that a schema has no schema. */
const SCHEMA_FILE = /\.(dtd|mod|ent|xsd|rng|rnc|sch|xrules|xmap|rtg)$/i;

export class SchemaStatus implements vscode.Disposable {
  readonly #schemas = new Map<string, Schema[]>();
  readonly #item = vscode.window.createStatusBarItem("schema", vscode.StatusBarAlignment.Right, 100);
  readonly #resources: vscode.Disposable;

  constructor() {
    this.#item.name = "Hedgerow Schema";
    this.#resources = vscode.Disposable.from(
      this.#item,
      vscode.commands.registerCommand(OPEN_SCHEMA, () => open(this.#active() ?? [])),
      vscode.window.onDidChangeActiveTextEditor(() => {
        this.#render();
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => {
        this.#schemas.delete(uri.toString());
        this.#render();
      }),
    );
  }

  set(document: vscode.Uri, schemas: Schema[]): void {
    this.#schemas.set(document.toString(), schemas);
    this.#render();
  }

  clear(): void {
    this.#schemas.clear();
    this.#render();
  }

  dispose(): void {
    this.#resources.dispose();
  }

  #active(): Schema[] | undefined {
    const document = vscode.window.activeTextEditor?.document;
    if (document === undefined) return undefined;
    const schemas = this.#schemas.get(document.uri.toString());
    return schemas?.length === 0 && SCHEMA_FILE.test(document.uri.path) ? undefined : schemas;
  }

  #render(): void {
    const schemas = this.#active();
    if (schemas === undefined) {
      this.#item.hide();
      return;
    }
    const [first, ...others] = schemas;
    if (first === undefined) {
      this.#item.text = "$(symbol-structure) No schema";
      this.#item.tooltip = "No schema is bound to this file, so only its syntax is checked. Click to bind one.";
    } else {
      this.#item.text = `$(symbol-structure) ${literal(first.name)}${others.length ? ` +${others.length}` : ""}`;
      this.#item.tooltip = `Checked against ${schemas.map((each) => `${each.name} (${each.language})`).join(", ")}`;
    }
    this.#item.command = first === undefined ? BIND_SCHEMA : schemas.some(canOpen) ? OPEN_SCHEMA : undefined;
    this.#item.show();
  }
}

function canOpen(schema: Schema): schema is Schema & { uri: string } {
  return schema.uri !== null && OPENABLE.test(schema.uri);
}

async function open(schemas: Schema[]): Promise<void> {
  const items = schemas
    .filter(canOpen)
    .map(({ name, language, uri }) => ({ label: literal(name), description: language, uri }));
  const chosen = items.length > 1 ? await vscode.window.showQuickPick(items, { title: "Open a schema" }) : items[0];
  if (chosen) await vscode.commands.executeCommand("vscode.open", vscode.Uri.parse(chosen.uri));
}
