/** The rows of a query, or the references to an element. A click on a cell shows its node. */

import { type LanguageClient, NotificationType, type Range } from "vscode-languageclient/node";
import { escaped, Panel } from "./panel.ts";

interface Cell {
  text: string;
  uri: string;
  range: Range;
}

interface Table {
  title: string;
  columns: string[];
  rows: Cell[][];
  note: string;
}

const TableNotification = new NotificationType<Table>("hedgerow/table");

/** Show the tables that a server sends. The view closes with the connection. */
export function showTables(client: LanguageClient): Panel {
  let cells: Cell[] = [];
  const panel: Panel = new Panel("hedgerow.rows", async (mark) => {
    const cell = cells[Number(mark)];
    const converter = client.protocol2CodeConverter;
    if (cell) await panel.select(converter.asUri(cell.uri), [converter.asRange(cell.range)]);
  });
  client.onNotification(TableNotification, (table) => {
    cells = table.rows.flat();
    panel.open(table.title);
    panel.fill(markup(table));
  });
  return panel;
}

function markup({ columns, rows, note }: Table): string {
  const head = columns.map((name) => `<th>${escaped(name)}</th>`).join("");
  const body = rows.map((row, number) => {
    const cells = row.map(({ text }, at) => `<td data-cell="${number * row.length + at}">${escaped(text)}</td>`);
    return `<tr>${cells.join("")}</tr>`;
  });
  return `<p>${escaped(note)}</p>` + (rows.length ? `<table><tr>${head}</tr>${body.join("")}</table>` : "");
}
