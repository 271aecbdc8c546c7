import { type Static, Type } from "@sinclair/typebox";

/** Limits on a chain file. `docs/chains.md` lists them, and a test checks that the two agree. */
export const CHAIN_LIMITS = {
  /** Applies both to the file as it is sent, and to its unpacked contents. */
  bytes: 16 * 1024 * 1024,
  rows: 200_000,
  /** The columns of a table, or the fields of one JSON record. */
  columns: 1_000,
  lineLength: 65_536,
  /** Empty cells count too. */
  csvCells: 5_000_000,
  /** Cells in rows with no symbol and no number, or the keys of each different kind of JSON record. */
  headingCells: 250_000,
  jsonValues: 3_000_000,
  /** The length of a string, a number, or a run of white space and comments in JSON. */
  tokenLength: 65_536,
  /** Counts the chain that is being loaded, and those that wait for it. */
  loadsPerSession: 8,
  warnings: 100,
} as const;

export const ChainWarning = Type.Object(
  {
    line: Type.Integer({
      minimum: 1,
      maximum: CHAIN_LIMITS.bytes,
      description: "The line's number in the unpacked file.",
    }),
    cause: Type.String(),
  },
  { title: "ChainWarning", description: "A row that was skipped." },
);
export type ChainWarning = Static<typeof ChainWarning>;

export const ChainLoaded = Type.Object(
  {
    added: Type.Integer({ description: "Series that were new to the session." }),
    updated: Type.Integer({ description: "Series that the session had already." }),
    skipped: Type.Integer({ description: "Rows that could not be used. A call and a put on one line are two rows." }),
    warnings: Type.Array(ChainWarning, { description: `The first ${CHAIN_LIMITS.warnings} skipped rows.` }),
  },
  { title: "ChainLoaded", description: "The chain is loaded." },
);
export type ChainLoaded = Static<typeof ChainLoaded>;
