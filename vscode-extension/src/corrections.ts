/** "More corrections…": list every correction of an error, preview the highlighted one, apply the chosen one. */

import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { literal } from "./labels.ts";
import type { Preview } from "./preview.ts";
import { type Correction, type Corrections, type CorrectionsParams, CorrectionsRequest } from "./protocol.ts";

interface Item extends vscode.QuickPickItem {
  correction?: Correction;
}

export async function chooseCorrection(
  client: LanguageClient,
  preview: Preview,
  params: CorrectionsParams,
): Promise<void> {
  const document = await vscode.workspace.openTextDocument(client.protocol2CodeConverter.asUri(params.textDocument.uri));
  const column = vscode.window.activeTextEditor?.viewColumn;
  const found = await search(client, params);
  if (found === undefined) return;
  if (found.corrections.length === 0) {
    void vscode.window.showInformationMessage(
      found.complete
        ? "Hedgerow has no correction for this place."
        : "The search stopped at its budget before it found a correction.",
    );
    return;
  }

  const correction = await pick(document, found, preview);
  if (document.version !== found.version) {
    void vscode.window.showWarningMessage("The document has changed, so these corrections no longer apply.");
  } else if (correction) {
    const edit = new vscode.WorkspaceEdit();
    edit.set(document.uri, correction.edits.map((each) => client.protocol2CodeConverter.asTextEdit(each)));
    if (!(await vscode.workspace.applyEdit(edit))) {
      void vscode.window.showErrorMessage("The correction could not be applied.");
    }
  }
  await preview.close();
  await vscode.window.showTextDocument(document, column);
}

/** Ask the server, showing a busy picker meanwhile. Undefined if the user dismisses it. */
async function search(client: LanguageClient, params: CorrectionsParams): Promise<Corrections | undefined> {
  const cancellation = new vscode.CancellationTokenSource();
  const waiting = vscode.window.createQuickPick();
  waiting.title = "Corrections";
  waiting.placeholder = "Searching…";
  waiting.busy = true;
  waiting.onDidHide(() => {
    cancellation.cancel();
  });
  waiting.show();
  try {
    const found = await client.sendRequest(CorrectionsRequest, params, cancellation.token);
    return cancellation.token.isCancellationRequested ? undefined : found;
  } catch (error) {
    if (cancellation.token.isCancellationRequested) return undefined;
    throw error;
  } finally {
    waiting.dispose();
    cancellation.dispose();
  }
}

/** Let the user choose. Undefined if they decline, or if the document moves on from the version searched. */
async function pick(document: vscode.TextDocument, found: Corrections, preview: Preview): Promise<Correction | undefined> {
  if (document.version !== found.version) return undefined;
  const picker = vscode.window.createQuickPick<Item>();
  picker.title = found.complete ? "Corrections" : "Corrections (the search stopped at its budget; there may be more)";
  picker.placeholder = "Choose a correction to apply";
  picker.items = groupedByCost(found.corrections);
  // The user may want to scroll through the preview.
  picker.ignoreFocusOut = true;
  picker.onDidChangeActive(async ([item]) => {
    if (item?.correction) await preview.show(document, item.correction.edits);
  });
  const watcher = vscode.workspace.onDidChangeTextDocument(() => {
    if (document.version !== found.version) picker.hide();
  });
  try {
    return await new Promise((resolve) => {
      picker.onDidAccept(() => {
        resolve(picker.selectedItems[0]?.correction);
      });
      picker.onDidHide(() => {
        resolve(undefined);
      });
      picker.show();
    });
  } finally {
    watcher.dispose();
    picker.dispose();
  }
}

/** Cheapest first, in the server's order within each cost. */
function groupedByCost(corrections: Correction[]): Item[] {
  const costs = [...new Set(corrections.map(({ cost }) => cost))].sort((a, b) => a - b);
  return costs.flatMap((cost) => [
    { label: `cost ${cost}`, kind: vscode.QuickPickItemKind.Separator },
    ...corrections
      .filter((correction) => correction.cost === cost)
      .map((correction) => ({ label: literal(correction.title), correction })),
  ]);
}
