// A history as text. It is read only as fast as it is taken, so memory does not grow with its length.
import { Readable } from "node:stream";
import type { ExportName } from "../../contract/export.js";
import { withSeq } from "../../store/event-table.js";
import type { SessionReader } from "../session-reader.js";
import { auctionColumns, FILL_COLUMNS, ORDER_COLUMNS } from "./columns.js";
import { csvHeader, csvLine } from "./csv.js";

const CHUNK_LENGTH = 32 * 1024;

async function* chunks<Row>(
  header: string,
  rows: AsyncIterable<Row>,
  line: (row: Row) => string,
): AsyncGenerator<string> {
  let chunk = header;
  for await (const row of rows) {
    chunk += line(row);
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  if (chunk !== "") yield chunk;
}

function textOf(history: SessionReader, name: ExportName): AsyncGenerator<string> {
  switch (name) {
    case "orders":
      return chunks(csvHeader(ORDER_COLUMNS), history.orders(), csvLine(ORDER_COLUMNS));
    case "fills": {
      const line = csvLine(FILL_COLUMNS);
      return chunks(csvHeader(FILL_COLUMNS), history.events("fill"), ({ seq, body }) =>
        line(JSON.parse(withSeq(seq, body))),
      );
    }
    case "auctions": {
      const columns = auctionColumns(history.firm);
      return chunks(csvHeader(columns), history.auctions(), csvLine(columns));
    }
    case "events":
      return chunks("", history.events(), ({ seq, body }) => `${withSeq(seq, body)}\n`);
  }
}

/** The stream fails, and never just ends, if the history cannot be read to its last row. */
export function exportOf(history: SessionReader, name: ExportName): Readable {
  return Readable.from(textOf(history, name), { objectMode: false });
}
