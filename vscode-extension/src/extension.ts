/** The entry point: it connects the parts to each other and to VS Code's commands and events. */

import * as vscode from "vscode";
import { chooseCorrection } from "./corrections.ts";
import { StructureMap } from "./map.ts";
import { Preview } from "./preview.ts";
import { type CorrectionsParams, MORE_CORRECTIONS } from "./protocol.ts";
import { warnOfRival } from "./rival.ts";
import { Server } from "./server.ts";
import { Setup } from "./setup.ts";
import { registerDifferences } from "./showing.ts";
import { SchemaStatus } from "./status.ts";
import { closeTag, goToMatchingTag } from "./tags.ts";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const output = vscode.window.createOutputChannel("Hedgerow", { log: true });
  const status = new SchemaStatus();
  const preview = new Preview();
  const setup = new Setup(context, output);
  const server = new Server(setup, status, output);
  const restart = () => server.restart();

  context.subscriptions.push(
    output,
    status,
    preview,
    setup,
    registerDifferences(),
    new StructureMap(() => server.client),
    setup.onDidInstall(restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => server.configurationChanged(change)),
    vscode.workspace.onDidChangeTextDocument(async (event) => {
      if (server.client) await closeTag(server.client, event);
    }),
    vscode.commands.registerTextEditorCommand("hedgerow.goToMatchingTag", (editor) => {
      if (server.client) void goToMatchingTag(server.client, editor);
    }),
    vscode.commands.registerCommand("hedgerow.checkAllFiles", () => server.run("hedgerow.checkWorkspace")),
    vscode.commands.registerCommand("hedgerow.restartServer", restart),
    vscode.commands.registerCommand("hedgerow.showOutput", () => {
      output.show(true);
    }),
    vscode.commands.registerCommand(MORE_CORRECTIONS, async (params: CorrectionsParams) => {
      if (server.client) await chooseCorrection(server.client, preview, params);
    }),
  );
  running = server;
  void restart();
  void warnOfRival(context.globalState);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
