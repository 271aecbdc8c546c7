// A session's orders, fills, auctions or events, as a stream of text. Back-pressure paces the reads, so memory does not
// grow with the export's length.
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

function textOf(reader: SessionReader, name: ExportName): AsyncGenerator<string> {
  switch (name) {
    case "orders":
      return chunks(csvHeader(ORDER_COLUMNS), reader.orders(), csvLine(ORDER_COLUMNS));
    case "fills": {
      const line = csvLine(FILL_COLUMNS);
      return chunks(csvHeader(FILL_COLUMNS), reader.events("fill"), ({ seq, body }) =>
        line(JSON.parse(withSeq(seq, body))),
      );
    }
    case "auctions": {
      const columns = auctionColumns(reader.firm);
      return chunks(csvHeader(columns), reader.auctions(), csvLine(columns));
    }
    case "events":
      return chunks("", reader.events(), ({ seq, body }) => `${withSeq(seq, body)}\n`);
  }
}

/** If the session cannot be read to its last row, the stream fails, so that a cut export never looks complete. */
export function exportOf(reader: SessionReader, name: ExportName): Readable {
  return Readable.from(textOf(reader, name), { objectMode: false });
}
