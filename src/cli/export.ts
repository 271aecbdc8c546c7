import { createWriteStream, existsSync, lstatSync, mkdirSync, realpathSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { Argument, type Command, Option } from "commander";
import { EXPORT_NAMES, EXPORTS, type ExportName } from "../contract/export.js";
import { PROBLEM_JSON, type ProblemBody } from "../contract/problem.js";
import { hashToken } from "../sessions/tokens.js";
import { exportOf } from "../statistics/export/export.js";
import { storedHistory } from "../statistics/stored-history.js";
import { openForReading } from "../store/database-file.js";
import type { TokenRow } from "../store/session-table.js";
import { Store } from "../store/store.js";
import { CommandError, option } from "./options.js";

interface ExportOptions {
  readonly url?: string;
  readonly db?: string;
  readonly token?: string;
  readonly session?: string;
  readonly out?: string;
  readonly force?: boolean;
}

interface Source {
  open(name: ExportName): Promise<Readable>;
  close(): void;
}

const SESSIONS_NAMED = 10;
/** What a shell reports for any command whose reader, such as `head`, has closed the pipe. It needs no message. */
const READER_LEFT = 141;

/** `fetch` puts the reason in the error's cause. */
function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return ((error.cause instanceof Error && error.cause.message) || error.message).replace(/\.$/, "");
}

function serverSource(url: string, { token, session }: ExportOptions): Source {
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw new CommandError(`--url must be a server's base URL, such as http://127.0.0.1:8080, not "${url}".`);
  if (token === undefined) throw new CommandError("--url needs --token: a firm's or the operator's.");
  if (!/^[!-~]+$/.test(token)) throw new CommandError("--token must be a token, with no spaces in it.");
  if (session !== undefined) throw new CommandError("--session goes with --db; on a server, the token names it.");
  const open = async (name: ExportName): Promise<Readable> => {
    const target = `${url.replace(/\/+$/, "")}/v1/export/${name}`;
    const response = await fetch(target, { headers: { authorization: `Bearer ${token}` } }).catch((error: unknown) => {
      throw new CommandError(`Cannot reach ${url}: ${reasonOf(error)}.`);
    });
    const type = response.headers.get("content-type") ?? "no content type";
    if (response.status === 200 && response.body && type.startsWith(EXPORTS[name].mediaType))
      return Readable.fromWeb(response.body);
    if (type.startsWith(PROBLEM_JSON))
      throw new CommandError(`${url} answered ${response.status}: ${((await response.json()) as ProblemBody).detail}`);
    await response.body?.cancel();
    throw new CommandError(`${target} answered ${response.status} with ${type}. Is it a cube-sandbox server?`);
  };
  return { open, close: () => {} };
}

/** Whoever can read the file can read all of it, so without a token the view is the operator's. */
function readerOf({ sessions }: Store, db: string, { token, session }: ExportOptions): TokenRow {
  const named = session === undefined ? undefined : sessions.find(session);
  if (session !== undefined && !named) throw new CommandError(`${db} has no session "${session}".`);
  if (token !== undefined) {
    const holder = sessions.token(hashToken(token));
    if (!holder) throw new CommandError(`${db} does not know that token.`);
    if (named && named.key !== holder.session) throw new CommandError(`That token is not of session ${session}.`);
    return holder;
  }
  const [first, ...more] = named ? [named] : sessions.list(0, SESSIONS_NAMED);
  if (!first) throw new CommandError(`${db} holds no session.`);
  if (more.length === 0) return { session: first.key, firm: null };
  const ids = [first, ...more].map(({ id }) => `\n  ${id}`).join("");
  throw new CommandError(
    `${db} holds ${sessions.count()} sessions. Name one with --token or --session. The oldest:${ids}`,
  );
}

function fileSource(db: string, options: ExportOptions): Source {
  const store = new Store(openForReading(db));
  const { session, firm } = readerOf(store, db, options);
  const history = storedHistory(store, session, firm);
  return { open: async (name) => exportOf(history, name), close: () => store.close() };
}

/** A flag goes before the other source's environment variable. */
function sourceOf(options: ExportOptions, command: Command): Source {
  const given = (["url", "db"] as const).filter((name) => options[name] !== undefined);
  const flagged = given.filter((name) => command.getOptionValueSource(name) === "cli");
  const [name, second] = flagged.length > 0 ? flagged : given;
  const where = name && options[name];
  if (where === undefined || second) throw new CommandError("Name one source: --url with --token, or --db.");
  return name === "url" ? serverSource(where, options) : fileSource(where, options);
}

function prepareTarget(file: string, { db, force }: ExportOptions): void {
  mkdirSync(dirname(file), { recursive: true });
  const existing = lstatSync(file, { throwIfNoEntry: false });
  if (existing?.isFile() && db !== undefined && existsSync(db) && realpathSync(db) === realpathSync(file))
    throw new CommandError(`Cannot write ${file}: it is the database.`);
  if (existing && !existing.isFile()) throw new CommandError(`Cannot write ${file}: it is not a plain file.`);
  if (existing && !force) throw new CommandError(`${file} exists. Name another, or add --force to replace it.`);
}

/** No file gets its name before all are whole, so an export that was cut short cannot pass for one. */
async function writeFiles(source: Source, targets: [ExportName, string][], options: ExportOptions): Promise<void> {
  const partial = (file: string): string => `${file}.${process.pid}.partial`;
  for (const [, file] of targets) prepareTarget(file, options);
  try {
    for (const [name, file] of targets)
      await pipeline(await source.open(name), createWriteStream(partial(file), { flush: true }));
    for (const [, file] of targets) renameSync(partial(file), file);
  } finally {
    for (const [, file] of targets) rmSync(partial(file), { force: true });
  }
  for (const [, file] of targets) console.error(`Wrote ${file}`);
}

async function write(source: Source, name: ExportName | undefined, options: ExportOptions): Promise<void> {
  const { out } = options;
  if (name === undefined) {
    const targets = EXPORT_NAMES.map((one): [ExportName, string] => [one, join(out ?? ".", EXPORTS[one].file)]);
    await writeFiles(source, targets, options);
  } else if (out === undefined) await pipeline(await source.open(name), process.stdout);
  else await writeFiles(source, [[name, out]], options);
}

async function runExport(name: ExportName | undefined, options: ExportOptions, command: Command): Promise<void> {
  const source = sourceOf(options, command);
  try {
    await write(source, name, options);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EPIPE") process.exitCode = READER_LEFT;
    else
      throw error instanceof CommandError ? error : new CommandError(`The export is incomplete: ${reasonOf(error)}.`);
  } finally {
    source.close();
  }
}

export function addExport(program: Command): void {
  program
    .command("export")
    .description("write a session's orders, fills and auctions as CSV, and its events as JSON Lines")
    .addArgument(new Argument("[what]", "one of them; without it, all four").choices(EXPORT_NAMES))
    .addOption(option("--url <url>", "read from this server; needs --token"))
    .addOption(option("--db <file>", "read from this file, with or without its server running"))
    .addOption(option("--token <token>", "names the session, and limits the export to what it may see"))
    .addOption(option("--session <id>", "with --db and no token: the session, as its operator sees it"))
    .addOption(
      option("--out <path>", "the file for one (default: standard output), or the folder for all (default: .)"),
    )
    .addOption(new Option("--force", "replace files that exist"))
    .action(runExport);
}
