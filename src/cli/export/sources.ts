// Where an export is read from: a server, or a database file.
import { Readable } from "node:stream";
import type { Command } from "commander";
import { patientFetch } from "../../client/patient-fetch.js";
import { EXPORTS, type ExportName } from "../../contract/export.js";
import { PROBLEM_JSON, type ProblemBody } from "../../contract/problem.js";
import { hashToken } from "../../sessions/tokens.js";
import { exportOf } from "../../statistics/export/export.js";
import { storedSessionReader } from "../../statistics/stored-reader.js";
import { openInCurrentFormat } from "../../store/older-formats.js";
import type { TokenRow } from "../../store/session-table.js";
import { Store } from "../../store/store.js";
import { CommandError } from "../options.js";

export interface SourceOptions {
  readonly url?: string;
  readonly db?: string;
  readonly token?: string;
  readonly session?: string;
}

export interface Source {
  open(name: ExportName): Promise<Readable>;
  close(): void;
}

const MAX_SESSIONS_NAMED = 10;

/** The reason for an error, without a full stop. `fetch` puts its reason in the error's `cause`. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return ((error.cause instanceof Error && error.cause.message) || error.message).replace(/\.$/, "");
}

function serverSource(url: string, { token, session }: SourceOptions): Source {
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw new CommandError(`--url must be a server's base URL, such as http://127.0.0.1:8080, not "${url}".`);
  if (token === undefined) throw new CommandError("--url needs --token: a firm's or the operator's.");
  if (!/^[!-~]+$/.test(token)) throw new CommandError("--token must be a token, with no spaces in it.");
  if (session !== undefined) throw new CommandError("--session goes with --db; on a server, the token names it.");
  const open = async (name: ExportName): Promise<Readable> => {
    const target = `${url.replace(/\/+$/, "")}/v1/export/${name}`;
    const headers = { authorization: `Bearer ${token}` };
    const reply = await patientFetch(target, { headers }).catch((error: unknown) => {
      throw new CommandError(`Cannot reach ${url}: ${reasonOf(error)}.`);
    });
    const type = reply.headers.get("content-type") ?? "no content type";
    if (reply.status === 200 && reply.body && type.startsWith(EXPORTS[name].mediaType))
      return Readable.fromWeb(reply.body);
    if (type.startsWith(PROBLEM_JSON))
      throw new CommandError(`${url} replied ${reply.status}: ${((await reply.json()) as ProblemBody).detail}`);
    await reply.body?.cancel();
    throw new CommandError(`${target} replied ${reply.status} with ${type}. Is it a cube-sandbox server?`);
  };
  return { open, close: () => {} };
}

/**
 * Chooses the session, and the firm whose view to export. Without a token the view is the operator's, since whoever can
 * read the file can read all of it.
 */
function viewerOf({ sessions }: Store, db: string, { token, session }: SourceOptions): TokenRow {
  const named = session === undefined ? undefined : sessions.find(session);
  if (session !== undefined && !named) throw new CommandError(`${db} has no session "${session}".`);
  if (token !== undefined) {
    const holder = sessions.token(hashToken(token));
    if (!holder) throw new CommandError(`${db} does not know that token.`);
    if (named && named.key !== holder.session) throw new CommandError(`That token is not of session ${session}.`);
    return holder;
  }
  const [first, ...more] = named ? [named] : sessions.list(0, MAX_SESSIONS_NAMED);
  if (!first) throw new CommandError(`${db} holds no session.`);
  if (more.length === 0) return { session: first.key, firm: null };
  const ids = [first, ...more].map(({ id }) => `\n  ${id}`).join("");
  throw new CommandError(
    `${db} holds ${sessions.count()} sessions. Name one with --token or --session. The oldest:${ids}`,
  );
}

function fileSource(db: string, options: SourceOptions): Source {
  const store = new Store(openInCurrentFormat(db));
  try {
    const { session, firm } = viewerOf(store, db, options);
    const reader = storedSessionReader(store, session, firm);
    return { open: async (name) => exportOf(reader, name), close: () => store.close() };
  } catch (error) {
    store.close();
    throw error;
  }
}

/** Chooses between `--url` and `--db`. A typed flag wins over the other one's environment variable. */
export function sourceOf(options: SourceOptions, command: Command): Source {
  const given = (["url", "db"] as const).filter((name) => options[name] !== undefined);
  const flagged = given.filter((name) => command.getOptionValueSource(name) === "cli");
  const [name, second] = flagged.length > 0 ? flagged : given;
  const where = name && options[name];
  if (where === undefined || second) throw new CommandError("Name one source: --url with --token, or --db.");
  return name === "url" ? serverSource(where, options) : fileSource(where, options);
}
