const CSV = "text/csv";

/** The exports. Each name is a route under `/v1/export`, and an argument of `cube-sandbox export`. */
export const EXPORTS = {
  orders: { file: "orders.csv", mediaType: CSV },
  fills: { file: "fills.csv", mediaType: CSV },
  auctions: { file: "auctions.csv", mediaType: CSV },
  events: { file: "events.jsonl", mediaType: "application/x-ndjson" },
} as const;

export type ExportName = keyof typeof EXPORTS;
export const EXPORT_NAMES = Object.keys(EXPORTS) as ExportName[];
