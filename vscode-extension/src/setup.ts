/** Decide which server to run, and talk the user through getting one when there is none. */

import path from "node:path";
import * as vscode from "vscode";
import { findPython, findServer, type Python, type PythonSearch } from "./discovery.ts";
import { Environment } from "./environment.ts";
import { thisHost } from "./host.ts";
import { ACTIONS, complain, SERVER_PATH } from "./notifications.ts";

export class Setup implements vscode.Disposable {
  readonly #environment: Environment;
  readonly #output: vscode.LogOutputChannel;
  readonly #installed = new vscode.EventEmitter<void>();
  #installing = false;

  readonly onDidInstall = this.#installed.event;

  constructor(context: vscode.ExtensionContext, output: vscode.LogOutputChannel) {
    const { version } = context.extension.packageJSON as { version: string };
    const wheel = context.asAbsolutePath(`dist/hedgerow-${version}-py3-none-any.whl`);
    this.#environment = new Environment(thisHost, path.join(context.globalStorageUri.fsPath, "server"), wheel);
    this.#output = output;
  }

  /** The program to run. If there is none, this tells the user and returns without waiting for an answer. */
  async findServer(): Promise<string | undefined> {
    const setting = vscode.workspace.getConfiguration().get(SERVER_PATH, "");
    const folder = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined;
    const external = await findServer(thisHost, setting, folder);
    const server = external.kind === "absent" ? await this.#environment.find() : external;
    switch (server.kind) {
      case "found":
        return server.command;
      case "misconfigured":
        void complain(`The setting ${SERVER_PATH} names "${setting}", which is not a program.`, "Open Settings");
        return undefined;
      case "absent":
      case "outdated":
        void this.#provide({ ask: server.kind === "absent" });
        return undefined;
    }
  }

  dispose(): void {
    this.#installed.dispose();
  }

  async #provide({ ask }: { ask: boolean }): Promise<void> {
    if (this.#installing) return;
    const search = await findPython(thisHost);
    if (search.kind !== "found") {
      await complain(pythonAdvice(search), "Get Python", "Try Again");
    } else if (!ask || (await agreesToInstall(search.python))) {
      await this.#install(search.python);
    }
  }

  async #install(python: Python): Promise<void> {
    if (this.#installing) return;
    this.#installing = true;
    const abort = new AbortController();
    try {
      await vscode.window.withProgress(
        { location: vscode.ProgressLocation.Notification, title: "Installing the Hedgerow server", cancellable: true },
        (progress, token) => {
          token.onCancellationRequested(() => {
            abort.abort();
          });
          const log = (line: string) => {
            this.#output.info(line);
            const step = /^(Collecting [\w.-]+|Installing collected packages)/.exec(line);
            if (step) progress.report({ message: step[0] });
          };
          return this.#environment.install(python.executable, { signal: abort.signal, log });
        },
      );
      this.#installed.fire();
    } catch (error) {
      if (abort.signal.aborted) return;
      this.#output.error(String(error));
      void complain(
        "The Hedgerow server could not be installed. Check that pip can reach its package index.",
        "Show Output",
        "Try Again",
      );
    } finally {
      this.#installing = false;
    }
  }
}

async function agreesToInstall(python: Python): Promise<boolean> {
  const choice = await vscode.window.showInformationMessage(
    `Hedgerow needs its server to check XML. Install it in a private Python ${python.version} environment? ` +
      "pip will download its dependencies.",
    "Install",
    "Open Settings",
  );
  if (choice === "Open Settings") await ACTIONS[choice]();
  return choice === "Install";
}

function pythonAdvice(search: Exclude<PythonSearch, { kind: "found" }>): string {
  const remedy = `Install it and try again, or set ${SERVER_PATH} to a Hedgerow server.`;
  switch (search.kind) {
    case "absent":
      return `Hedgerow needs Python 3.11 or newer, and found none on PATH. ${remedy}`;
    case "too-old":
      return `Hedgerow needs Python 3.11 or newer, but ${search.python.executable} is ${search.python.version}. ${remedy}`;
    case "no-venv":
      return (
        `Hedgerow needs the venv module of ${search.python.executable}; ` +
        `on Debian and Ubuntu, that is the package python${search.python.version}-venv. ${remedy}`
      );
  }
}
