/** The lists and the diffs that the server asks for, as for "Check impact" and "Run on…". */

import * as vscode from "vscode";
import { type BaseLanguageClient, NotificationType, RequestType } from "vscode-languageclient/node";
import { literal } from "./labels.ts";

interface Pick {
  title: string;
  items: { label: string; description: string; detail: string }[];
}

interface Difference {
  title: string;
  before: string;
  after: string;
}

/** Answered with the number of the chosen item, or null. */
const PickRequest = new RequestType<Pick, number | null, void>("hedgerow/pick");
const DifferenceNotification = new NotificationType<Difference>("hedgerow/difference");

/** Naming this among the client's commands tells the server that both messages are understood. */
export const SHOW_DIFFERENCE = "hedgerow.showDifference";
const SCHEME = "hedgerow-difference";

export function listenForShowing(client: BaseLanguageClient): void {
  client.onRequest(PickRequest, async ({ title, items }) => {
    const choices = items.map((item, number) => ({
      label: literal(item.label),
      description: literal(item.description),
      detail: literal(item.detail),
      number,
    }));
    const chosen = await vscode.window.showQuickPick(choices, { title, matchOnDescription: true });
    return chosen?.number ?? null;
  });
  client.onNotification(DifferenceNotification, (difference) => {
    void vscode.commands.executeCommand(SHOW_DIFFERENCE, difference);
  });
}

export function registerDifferences(): vscode.Disposable {
  const texts = new Map<string, string>();
  let turn = 0;

  function address(name: string, text: string): vscode.Uri {
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${String(++turn)}/${name}.xml` });
    texts.set(uri.path, text);
    return uri;
  }

  return vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: (uri) => texts.get(uri.path) ?? "",
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => uri.scheme === SCHEME && texts.delete(uri.path)),
    vscode.commands.registerCommand(SHOW_DIFFERENCE, ({ title, before, after }: Difference) =>
      vscode.commands.executeCommand("vscode.diff", address("before", before), address("after", after), title),
    ),
  );
}
