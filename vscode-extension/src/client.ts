/** A language client that reports a failing server once, where the stock one raises a dozen notifications. */

import {
  CloseAction,
  type ErrorHandler,
  LanguageClient,
  type LanguageClientOptions,
  RevealOutputChannelOn,
} from "vscode-languageclient/node";
import { complain } from "./notifications.ts";

export class Client extends LanguageClient {
  readonly #command: string;
  #hasStarted = false;

  constructor(command: string, options: LanguageClientOptions) {
    super(
      "hedgerow",
      "Hedgerow",
      { command, args: ["serve", "--stdio"] },
      { ...options, revealOutputChannelOn: RevealOutputChannelOn.Never, initializationFailedHandler: () => false },
    );
    this.#command = command;
  }

  override async start(): Promise<void> {
    try {
      await super.start();
      this.#hasStarted = true;
    } catch (error) {
      this.#report();
      throw error;
    }
  }

  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }

  /** Restart a server that crashes, a few times, but not one that never worked. */
  override createDefaultErrorHandler(maxRestartCount?: number): ErrorHandler {
    const stock = super.createDefaultErrorHandler(maxRestartCount);
    return {
      error: (error, message, count) => stock.error(error, message, count),
      closed: async () => {
        const result = this.#hasStarted ? await stock.closed() : { action: CloseAction.DoNotRestart };
        if (result.action === CloseAction.DoNotRestart) this.#report();
        return result;
      },
    };
  }

  /** VS Code shows equal notifications as one. */
  #report(): void {
    const failure = this.#hasStarted ? "keeps stopping" : "did not start";
    void complain(`The Hedgerow server (${this.#command}) ${failure}.`, "Show Output", "Try Again");
  }
}
