/** Error notifications, with buttons that lead to a remedy. */

import * as vscode from "vscode";

export const SERVER_PATH = "hedgerow.server.path";

export const ACTIONS = {
  "Get Python": () => vscode.env.openExternal(vscode.Uri.parse("https://www.python.org/downloads/")),
  "Open Settings": () => vscode.commands.executeCommand("workbench.action.openSettings", SERVER_PATH),
  "Show Output": () => vscode.commands.executeCommand("hedgerow.showOutput"),
  "Try Again": () => vscode.commands.executeCommand("hedgerow.restartServer"),
};

export async function complain(message: string, ...actions: (keyof typeof ACTIONS)[]): Promise<void> {
  const choice = await vscode.window.showErrorMessage(message, ...actions);
  if (choice) await ACTIONS[choice]();
}
