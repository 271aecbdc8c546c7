import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { Argument, type Command, Option } from "commander";
import { EXPORT_NAMES, EXPORTS, type ExportName } from "../contract/export.js";
import { type FileOptions, writeFiles } from "./export/files.js";
import { reasonOf, type Source, type SourceOptions, sourceOf } from "./export/sources.js";
import { CommandError, option } from "./options.js";

interface ExportOptions extends SourceOptions, FileOptions {
  readonly out?: string;
}

/**
 * The status that a shell reports for a command ended by SIGPIPE, as when `head` closes the pipe. It needs no message.
 */
const BROKEN_PIPE_STATUS = 141;

async function write(source: Source, name: ExportName | undefined, options: ExportOptions): Promise<void> {
  const { out } = options;
  if (name === undefined) {
    const targets = EXPORT_NAMES.map((name): [ExportName, string] => [name, join(out ?? ".", EXPORTS[name].file)]);
    await writeFiles(source, targets, options);
  } else if (out === undefined) await pipeline(await source.open(name), process.stdout);
  else await writeFiles(source, [[name, out]], options);
}

async function runExport(name: ExportName | undefined, options: ExportOptions, command: Command): Promise<void> {
  const source = sourceOf(options, command);
  try {
    await write(source, name, options);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EPIPE") process.exitCode = BROKEN_PIPE_STATUS;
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
    .addArgument(new Argument("[what]", "the one to export; default: all four").choices(EXPORT_NAMES))
    .addOption(option("--url <url>", "read from this server; needs --token"))
    .addOption(option("--db <file>", "read from this file, with or without its server running"))
    .addOption(option("--token <token>", "selects the session, and limits the export to what the token may see"))
    .addOption(option("--session <id>", "with --db and no token: the session, as its operator sees it"))
    .addOption(
      option(
        "--out <path>",
        "the file for one export (default: standard output), or the folder for all four (default: .)",
      ),
    )
    .addOption(new Option("--force", "replace files that exist"))
    .action(runExport);
}
