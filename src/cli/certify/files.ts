import { accessSync, constants, createReadStream, existsSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, extname } from "node:path";
import { buffer } from "node:stream/consumers";
import type { Options } from "../../certification/options.js";
import { FORMATS } from "../../certification/reports/formats.js";
import { printable } from "../../certification/reports/markup.js";
import { decodeScenarios, readScenarios } from "../../certification/scenarios/read.js";
import { SUITES } from "../../certification/suites/catalog.js";
import { buildOnChain } from "../../certification/suites/chain-markets.js";
import { hashedDice } from "../../certification/suites/seeded-dice.js";
import { readChain } from "../../chain-file/read.js";
import type { Report, SuiteId } from "../../contract/certification.js";
import { CHAIN_LIMITS } from "../../contract/chain.js";
import { LIMITS } from "../../contract/limits.js";
import { Problem } from "../../contract/problem.js";
import { CommandError } from "../options.js";

const MAX_SHOWN_WARNINGS = 5;

/**
 * Reads a file of at most `maxBytes`. It counts the bytes as they come, since a pipe or a device has no size to check.
 */
export async function readUpTo(path: string, maxBytes: number, kind: string): Promise<Buffer> {
  let bytes: Buffer;
  try {
    bytes = await buffer(createReadStream(path, { end: maxBytes }));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new CommandError(`Cannot read ${path}: ${code === "ENOENT" ? "there is no such file" : message}.`);
  }
  if (bytes.length <= maxBytes) return bytes;
  throw new CommandError(`Cannot read ${path}: it is too large for ${kind}, which may be ${maxBytes / 2 ** 20} MiB.`);
}

/**
 * Reads a chain file, and returns it in base64. It builds the suite on the chain first, so that a mistake is reported
 * before any server is involved.
 */
export async function loadChain(path: string, suite: SuiteId, options: Options): Promise<string> {
  const bytes = await readUpTo(path, CHAIN_LIMITS.bytes, "a chain file");
  try {
    const chain = await readChain(bytes);
    for (const { line, cause } of chain.warnings.slice(0, MAX_SHOWN_WARNINGS))
      console.error(`${path}, line ${line} is skipped. ${printable(cause)}`);
    if (chain.skipped > MAX_SHOWN_WARNINGS) console.error(`${path}: ${chain.skipped} rows are skipped in all.`);
    buildOnChain(SUITES[suite].build, hashedDice(0, 1), options, chain);
  } catch (error) {
    throw error instanceof Problem ? new CommandError(`${path}: ${printable(error.message)}`) : error;
  }
  return bytes.toString("base64");
}

/** Reads and validates a scenario file, so that a mistake is reported before any server is involved. */
export async function loadScenarios(path: string, options: Options): Promise<object> {
  const bytes = await readUpTo(path, 2 * LIMITS.largeBodyBytes, "a scenario file");
  try {
    return readScenarios(decodeScenarios(bytes), options).file;
  } catch (error) {
    const { message } = error as Error;
    if (!(error instanceof Problem)) throw new CommandError(`Cannot read ${path}: ${message}.`);
    throw new CommandError(
      message
        .split("\n")
        .map((line) => `${path}, ${printable(line)}`)
        .join("\n"),
    );
  }
}

/** Returns a function that writes the report. It checks now that the path is writable, so that a run is not wasted. */
export function reportWriter(path: string): (report: Report) => void {
  const format = Object.values(FORMATS).find(({ extension }) => extension === extname(path).toLowerCase());
  if (format === undefined)
    throw new CommandError(`A report's name must end in .json, .xml (JUnit) or .html, and ${path} does not.`);
  const explainFailure = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      throw new CommandError(`Cannot write ${path}: ${(error as Error).message}.`);
    }
  };
  explainFailure(() => {
    mkdirSync(dirname(path), { recursive: true });
    if (existsSync(path) && statSync(path).isDirectory()) throw new Error("it is a folder");
    accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
  });
  return (report) => explainFailure(() => writeFileSync(path, format.render(report)));
}
