/** What Hedgerow adds to the Language Server Protocol. */

import {
  NotificationType,
  type Position,
  type Range,
  RequestType,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
  type TextEdit,
} from "vscode-languageclient/node";

export interface InitializationOptions {
  trusted: boolean;
  /** The commands of this client that code actions may name. */
  clientCommands: string[];
  settings: Record<string, unknown>;
}

export interface Schema {
  name: string;
  language: "DTD" | "XSD" | "RELAX NG" | "Schematron";
  /** Null when there is nothing to open. */
  uri: string | null;
}

export interface Status {
  uri: string;
  schemas: Schema[];
}

/** Sent whenever the schemas bound to a document change. */
export const StatusNotification = new NotificationType<Status>("hedgerow/status");

export interface Correction {
  title: string;
  cost: number;
  edits: TextEdit[];
}

export interface Corrections {
  /** The version of the document that the edits apply to. */
  version: number;
  /** False when the search stopped at its budget. */
  complete: boolean;
  corrections: Correction[];
}

export type CorrectionsParams = TextDocumentPositionParams;

export const CorrectionsRequest = new RequestType<CorrectionsParams, Corrections, void>("hedgerow/corrections");

/** The client command behind "More corrections…". Its one argument is a `CorrectionsParams`. */
export const MORE_CORRECTIONS = "hedgerow.moreCorrections";

/** A completion may name this command, to open the next list. */
export const SUGGEST = "editor.action.triggerSuggest";

export const BIND_SCHEMA = "hedgerow.bindSchema";

/** The first argument of the server's commands. */
export interface Place {
  textDocument: TextDocumentIdentifier;
  range?: Range;
}

/** The names of the elements that the schema allows around a range. */
export const WrappersRequest = new RequestType<Place, string[] | null, void>("hedgerow/wrappers");

export const CloseTagRequest = new RequestType<TextDocumentPositionParams, { snippet: string } | null, void>(
  "xml/closeTag",
);

export const MatchingTagRequest = new RequestType<TextDocumentPositionParams, Position | null, void>(
  "xml/matchingTagPosition",
);

/** The recorded versions of a document, newest first. */
export const VersionsRequest = new RequestType<Place, { version: number; label: string }[] | null, void>(
  "hedgerow/versions",
);
