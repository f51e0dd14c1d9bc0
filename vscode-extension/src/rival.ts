/** Say so when another XML server would report each error a second time. */

import * as vscode from "vscode";

const RIVAL = "redhat.vscode-xml";
const SILENCED = "rivalSilenced";

export function hasRival(): boolean {
  return vscode.extensions.getExtension(RIVAL) !== undefined;
}

export async function warnOfRival(state: vscode.Memento): Promise<void> {
  const validates = vscode.workspace.getConfiguration("xml").get("validation.enabled") !== false;
  if (!hasRival() || !validates || state.get(SILENCED)) return;
  const choice = await vscode.window.showWarningMessage(
    "Red Hat's XML extension also checks XML files, so each error will show twice. You can disable it.",
    "Show That Extension",
    "Don't Show Again",
  );
  if (choice === "Show That Extension") await vscode.commands.executeCommand("extension.open", RIVAL);
  else if (choice) await state.update(SILENCED, true);
}
