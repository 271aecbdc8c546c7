import type { Database, Statement } from "better-sqlite3";
import { present } from "../engine/assert.js";
import { COUNT, KEY } from "./keys.js";
import { writeStatement } from "./rows.js";

export interface FixMessageRow {
  /** True if the message went to the firm. */
  readonly isOutbound: boolean;
  /** Neither this nor `note` may have a tab or a line break, which divide a stored block. */
  readonly text: string;
  /** Why a message was refused, at more length than its Text(58) has room for. */
  readonly note: string | undefined;
}

/** A login's counts after some of its messages. */
export interface FixMessageCounts {
  readonly messages: number;
  readonly lastOutbound: number;
}

/** A resend holds one block in memory. */
const MESSAGES_PER_BLOCK = 256;

function toLine({ isOutbound, text, note }: FixMessageRow): string {
  return `${isOutbound ? ">" : "<"}${text}${note === undefined ? "" : `\t${note}`}`;
}

function toRows(lines: string): FixMessageRow[] {
  return lines.split("\n").map((line) => {
    const [text = "", note] = line.slice(1).split("\t");
    return { isOutbound: line.startsWith(">"), text, note };
  });
}

const insertBlock = writeStatement<[number, number, number, string]>(`INSERT INTO fix_messages VALUES (${KEY}, ?, ?)`);

/** Each login's messages in both directions, numbered from 1. They are stored in blocks, which is cheaper. */
export class FixMessageTable {
  private readonly withOutbound: Statement<[number, number], { lastOutbound: number; lines: string }>;
  private readonly withNumber: Statement<[number, number, number], { last: number; lines: string }>;

  constructor(db: Database) {
    this.withOutbound = db.prepare(`SELECT last_outbound AS lastOutbound, lines FROM fix_messages
      INDEXED BY fix_messages_by_outbound WHERE key >> 32 = ? AND last_outbound >= ? ORDER BY last_outbound, key LIMIT 1`);
    this.withNumber = db.prepare(`SELECT ${COUNT} AS last, lines FROM fix_messages
      WHERE key >= ${KEY} AND key < ((? + 1) << 32) ORDER BY key LIMIT 1`);
  }

  append(login: number, before: FixMessageCounts, rows: readonly FixMessageRow[]): void {
    let { messages, lastOutbound } = before;
    for (let start = 0; start < rows.length; start += MESSAGES_PER_BLOCK) {
      const block = rows.slice(start, start + MESSAGES_PER_BLOCK);
      messages += block.length;
      for (const { isOutbound } of block) if (isOutbound) lastOutbound += 1;
      insertBlock(login, messages, lastOutbound, block.map(toLine).join("\n"));
    }
  }

  /** The stored outbound message with this MsgSeqNum, and those that follow it in its block. */
  outboundFrom(login: number, seq: number): string[] {
    const { lastOutbound, lines } = present(this.withOutbound.get(login, seq), "a stored FIX message");
    const outbound = toRows(lines).filter(({ isOutbound }) => isOutbound);
    return outbound.slice(seq - lastOutbound - 1).map(({ text }) => text);
  }

  /** At most `limit` messages, from number `after + 1`. */
  list(login: number, after: number, limit: number): FixMessageRow[] {
    const rows: FixMessageRow[] = [];
    while (rows.length < limit) {
      const next = after + rows.length + 1;
      const block = this.withNumber.get(login, next, login);
      if (block === undefined) break;
      rows.push(...toRows(block.lines).slice(next - block.last - 1));
    }
    return rows.slice(0, limit);
  }
}
