/** Start and stop the language server. */

import { setTimeout } from "node:timers/promises";
import * as vscode from "vscode";
import { DidChangeConfigurationNotification, State } from "vscode-languageclient/node";
import { Client } from "./client.ts";
import { argumentsFor } from "./commands.ts";
import { SHOW_MAP } from "./map.ts";
import { SERVER_PATH } from "./notifications.ts";
import { type InitializationOptions, MORE_CORRECTIONS, StatusNotification, SUGGEST } from "./protocol.ts";
import { showTables } from "./rows.ts";
import { chosen, SECTIONS, settings } from "./settings.ts";
import type { Setup } from "./setup.ts";
import { listenForShowing, SHOW_DIFFERENCE } from "./showing.ts";
import type { SchemaStatus } from "./status.ts";

/** VS Code calls SVG files `xml`, unless another extension gives them a language of their own. */
const LANGUAGES = ["xml", "xsl", "svg", "dtd", "rnc", "xrules", "xmap", "rtg", "xquery"];
const SCHEMES = ["file", "untitled"];
/** How long a program that never answers can hold up a restart. */
const START_PATIENCE_MS = 20_000;

export class Server {
  readonly #setup: Setup;
  readonly #status: SchemaStatus;
  readonly #output: vscode.LogOutputChannel;
  #client: Client | undefined;
  #queue = Promise.resolve();

  constructor(setup: Setup, status: SchemaStatus, output: vscode.LogOutputChannel) {
    this.#setup = setup;
    this.#status = status;
    this.#output = output;
  }

  /** The connection, while the server is running. */
  get client(): Client | undefined {
    return this.#client?.isRunning() ? this.#client : undefined;
  }

  /** Look for the server afresh and start it, in place of any that is running. */
  restart(): Promise<void> {
    void this.stop();
    return this.#enqueue(() => this.#start());
  }

  /** Run a command of the server once that has started: asking for it may be what woke the extension. */
  async run(command: string): Promise<void> {
    await this.#queue;
    if (this.client) await vscode.commands.executeCommand(command);
  }

  stop(): Promise<void> {
    return this.#enqueue(async () => {
      const client = this.#client;
      this.#client = undefined;
      await client?.dispose();
    });
  }

  configurationChanged(change: vscode.ConfigurationChangeEvent): Promise<void> {
    if (change.affectsConfiguration(SERVER_PATH)) return this.restart();
    return this.#enqueue(async () => {
      if (SECTIONS.some((section) => change.affectsConfiguration(section))) {
        await this.client?.sendNotification(DidChangeConfigurationNotification.type, { settings: settings() });
      }
    });
  }

  /** Run one step at a time, so that overlapping restarts cannot leave two servers running. */
  #enqueue(step: () => Promise<void>): Promise<void> {
    this.#queue = this.#queue.then(step).catch((error: unknown) => {
      this.#output.error(String(error));
    });
    return this.#queue;
  }

  async #start(): Promise<void> {
    const command = await this.#setup.findServer();
    if (command === undefined) return;

    this.#output.info(`Starting ${command}`);
    const client: Client = new Client(command, {
      documentSelector: LANGUAGES.flatMap((language) => SCHEMES.map((scheme) => ({ language, scheme }))),
      initializationOptions,
      outputChannel: this.#output,
      middleware: {
        executeCommand: async (name, given, next) => {
          const completed = await argumentsFor(client, name, given);
          return completed && (next(name, completed) as unknown);
        },
        workspace: {
          configuration: ({ items }) =>
            items.map(({ section = "", scopeUri }) =>
              chosen(section, scopeUri ? client.protocol2CodeConverter.asUri(scopeUri) : undefined),
            ),
        },
      },
    });
    client.onNotification(StatusNotification, ({ uri, schemas }) => {
      this.#status.set(client.protocol2CodeConverter.asUri(uri), schemas);
    });
    listenForShowing(client);
    const tables = showTables(client);
    client.onDidChangeState(({ newState }) => {
      if (newState !== State.Running) this.#status.clear();
      if (newState === State.Stopped) tables.dispose();
      void vscode.commands.executeCommand("setContext", "hedgerow.running", newState === State.Running);
    });
    this.#client = client;
    await Promise.race([client.start(), setTimeout(START_PATIENCE_MS, undefined, { ref: false })]);
  }
}

function initializationOptions(): InitializationOptions {
  const clientCommands = [MORE_CORRECTIONS, SUGGEST, SHOW_DIFFERENCE, SHOW_MAP];
  return { trusted: vscode.workspace.isTrusted, clientCommands, settings: settings() };
}
