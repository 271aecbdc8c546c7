import { Command, CommanderError } from "commander";
import { StartError } from "../server.js";
import { BindingError } from "../store/binding.js";
import { DatabaseFileError } from "../store/database-file.js";
import { VERSION } from "../version.js";
import { addBackup } from "./backup.js";
import { addCertify } from "./certify.js";
import { addCompare } from "./compare.js";
import { addDictionary } from "./dictionary.js";
import { addExport } from "./export.js";
import { addFeed } from "./feed.js";
import { stopWithNpmShell } from "./npm-shell.js";
import { CommandError } from "./options.js";
import { addServe } from "./serve.js";
import { ignoreOutputErrors } from "./standard-streams.js";

/** The exit status for an error. It is not 1, which `certify` uses for a verdict of fail. */
const COULD_NOT_RUN = 2;

/** Errors whose message is for the user, and needs no stack. */
const EXPLAINED = [CommandError, StartError, DatabaseFileError, BindingError];

export async function run(argv: readonly string[]): Promise<void> {
  ignoreOutputErrors();
  stopWithNpmShell();
  const program = new Command("cube-sandbox")
    .description("A sandbox for NYSE American's CUBE auction. Not affiliated with NYSE.")
    .version(VERSION)
    .showHelpAfterError("(add --help for the options)")
    .exitOverride();
  for (const add of [addServe, addCertify, addCompare, addDictionary, addFeed, addExport, addBackup]) add(program);
  try {
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : COULD_NOT_RUN;
    if (error instanceof CommanderError) return;
    const expected = error instanceof Error && EXPLAINED.some((kind) => error instanceof kind);
    console.error(expected ? `cube-sandbox: ${error.message}` : error);
  }
}
