/** The settings that the server gets. */

import * as vscode from "vscode";
import { hasRival } from "./rival.ts";

/** The server also honours the `xml.*` settings that people have from other XML extensions. */
export const SECTIONS = ["xml", "hedgerow"];

export function settings(): Record<string, unknown> {
  return Object.fromEntries(SECTIONS.map((section) => [section, chosen(section)]));
}

/** Only what the user has set, by dotted name: another extension's defaults, such as to download, are no choice. */
export function chosen(section: string, scope?: vscode.Uri): Record<string, unknown> {
  const found = vscode.workspace.getConfiguration(undefined, scope).inspect(section);
  const layers = [found?.globalValue, found?.workspaceValue, found?.workspaceFolderValue];
  const values = Object.fromEntries(layers.flatMap((layer) => dotted(layer ?? {}, "")));
  // With both extensions installed, this switch is how the other one is silenced.
  if (section === "xml" && hasRival()) delete values["validation.enabled"];
  return values;
}

function dotted(value: unknown, name: string): [string, unknown][] {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return [[name, value]];
  return Object.entries(value).flatMap(([key, inner]) => dotted(inner, name ? `${name}.${key}` : key));
}
