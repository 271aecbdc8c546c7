import { type Static, Type } from "@sinclair/typebox";

/** `docs/chains.md` lists them, and a test holds the two together. */
export const CHAIN_LIMITS = {
  /** As sent, and once unpacked. */
  bytes: 16 * 1024 * 1024,
  rows: 200_000,
  /** Of a table, or the fields of one JSON record. */
  columns: 1_000,
  lineLength: 65_536,
  /** Empty ones count too. */
  csvCells: 5_000_000,
  /** Cells in rows with no symbol and no number, or the keys of each different kind of JSON record. */
  headingCells: 250_000,
  jsonValues: 3_000_000,
  /** Of a string, a number, or a run of white space and comments in JSON. */
  tokenLength: 65_536,
  /** The one that is being loaded, and those that wait for it. */
  loadsPerSession: 8,
  warnings: 100,
} as const;

export const ChainWarning = Type.Object(
  {
    line: Type.Integer({ minimum: 1, maximum: CHAIN_LIMITS.bytes, description: "In the file, once unpacked." }),
    cause: Type.String(),
  },
  { title: "ChainWarning", description: "A row that was skipped." },
);
export type ChainWarning = Static<typeof ChainWarning>;

export const ChainLoaded = Type.Object(
  {
    added: Type.Integer({ description: "Series that were new to the session." }),
    updated: Type.Integer({ description: "Series that it had already." }),
    skipped: Type.Integer({ description: "Rows that could not be used. A call and a put on one line are two rows." }),
    warnings: Type.Array(ChainWarning, { description: `The first ${CHAIN_LIMITS.warnings} of those.` }),
  },
  { title: "ChainLoaded", description: "The chain is loaded." },
);
export type ChainLoaded = Static<typeof ChainLoaded>;
