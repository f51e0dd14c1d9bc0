/** Supply what the server's commands need: the active document, and the user's choice from a picker. */

import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { literal } from "./labels.ts";
import { BIND_SCHEMA, type Place, VersionsRequest, WrappersRequest } from "./protocol.ts";

interface Choice extends vscode.QuickPickItem {
  value: string;
}
/** Undefined if the user declines. */
type Question = (client: LanguageClient, place: Place) => Promise<string | undefined>;

const SCHEMAS = ["dtd", "xsd", "rng", "rnc", "sch", "xrules"];
const MOST_SCHEMAS = 500;
const QUESTIONS: Record<string, Question> = {
  [BIND_SCHEMA]: () => chooseSchema("Bind a schema"),
  "hedgerow.generateSchema": chooseLanguage,
  "hedgerow.wrap": chooseWrapper,
  "hedgerow.minify": () => Promise.resolve(""),
  "hedgerow.migrate": () => Promise.resolve(""),
  "hedgerow.showSchemaChanges": () => Promise.resolve(""),
  "hedgerow.showRelaxedSchema": () => Promise.resolve(""),
  "hedgerow.compareSchema": () => chooseSchema("Compare with an older schema"),
  "hedgerow.recordVersion": async () => vscode.window.showInputBox({ title: "Record a version", prompt: "A message" }),
  "hedgerow.showVersions": chooseVersion,
};

/** The arguments to run a command with, or undefined if it is not to run. */
export async function argumentsFor(
  client: LanguageClient,
  command: string,
  given: unknown[],
): Promise<unknown[] | undefined> {
  const question = QUESTIONS[command];
  if (question === undefined || given.length > 1) return given;
  const place = (given[0] as Place | undefined) ?? activePlace(client);
  if (place === undefined) {
    void vscode.window.showInformationMessage("Open an XML document first.");
    return undefined;
  }
  const answer = await question(client, place);
  return answer === undefined ? undefined : [place, answer];
}

function activePlace(client: LanguageClient): Place | undefined {
  const editor = vscode.window.activeTextEditor ?? vscode.window.visibleTextEditors[0];
  const converter = client.code2ProtocolConverter;
  return (
    editor && {
      textDocument: converter.asTextDocumentIdentifier(editor.document),
      range: converter.asRange(editor.selection),
    }
  );
}

async function chooseSchema(title: string): Promise<string | undefined> {
  const found = await vscode.workspace.findFiles(`**/*.{${SCHEMAS.join(",")}}`, "**/node_modules/**", MOST_SCHEMAS);
  const choices: Choice[] = found
    .map((uri) => ({ label: literal(vscode.workspace.asRelativePath(uri)), value: uri.fsPath }))
    .sort((a, b) => a.label.split("/").length - b.label.split("/").length || a.label.localeCompare(b.label));
  const browse = { label: "$(folder-opened) Browse…", value: "", alwaysShow: true };
  const chosen = await vscode.window.showQuickPick([...choices, browse], { title });
  if (chosen !== browse) return chosen?.value;
  return (await vscode.window.showOpenDialog({ filters: { Schemas: SCHEMAS } }))?.[0]?.fsPath;
}

async function chooseLanguage(): Promise<string | undefined> {
  const languages = { DTD: "dtd", XSD: "xsd", "RELAX NG": "rng", "RELAX NG compact": "rnc" };
  const choices = Object.entries(languages).map(([label, value]) => ({ label, value }));
  return (await vscode.window.showQuickPick(choices, { title: "Generate a schema" }))?.value;
}

async function chooseWrapper(client: LanguageClient, place: Place): Promise<string | undefined> {
  const names = (await client.sendRequest(WrappersRequest, place)) ?? [];
  const other = { label: "Another element…", value: "", alwaysShow: true };
  const choices: Choice[] = [
    ...names.map((name) => ({ label: `<${name}>`, value: name })),
    other,
    { label: "Comment", value: "#comment" },
    { label: "CDATA section", value: "#cdata" },
  ];
  const chosen = await vscode.window.showQuickPick(choices, { title: "Wrap in" });
  return chosen === other ? vscode.window.showInputBox({ title: "Wrap in", prompt: "The element's name" }) : chosen?.value;
}

async function chooseVersion(client: LanguageClient, place: Place): Promise<string | undefined> {
  const versions = (await client.sendRequest(VersionsRequest, place)) ?? [];
  const choices = versions.map(({ version, label }) => ({ label: literal(label), value: String(version) }));
  const placeHolder = choices.length ? "Choose a version" : "No version of this file has been recorded";
  return (await vscode.window.showQuickPick(choices, { title: "Versions", placeHolder }))?.value;
}
