import { accessSync, constants, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, extname } from "node:path";
import { FORMATS } from "../../certification/reports/formats.js";
import { printable } from "../../certification/reports/markup.js";
import { decodeScenarios, readScenarios } from "../../certification/scenarios/read.js";
import type { Report } from "../../contract/certification.js";
import { LIMITS } from "../../contract/limits.js";
import { Problem } from "../../contract/problem.js";
import { CommandError } from "../options.js";

/** The checked scenarios. They are read here, so that a mistake is reported before any server is involved. */
export function loadScenarios(path: string): object {
  try {
    if (statSync(path).size > 2 * LIMITS.largeBodyBytes) throw new Error("it is too large for a scenario file");
    return readScenarios(decodeScenarios(readFileSync(path))).file;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!(error instanceof Problem))
      throw new CommandError(`Cannot read ${path}: ${code === "ENOENT" ? "there is no such file" : message}.`);
    throw new CommandError(
      message
        .split("\n")
        .map((line) => `${path}, ${printable(line)}`)
        .join("\n"),
    );
  }
}

/** Checks now that the report can be written, so that a run is not wasted. Gives what writes it. */
export function reportWriter(path: string): (report: Report) => void {
  const format = Object.values(FORMATS).find(({ extension }) => extension === extname(path).toLowerCase());
  if (format === undefined)
    throw new CommandError(`A report's name must end in .json, .xml (JUnit) or .html, and ${path} does not.`);
  const attempt = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      throw new CommandError(`Cannot write ${path}: ${(error as Error).message}.`);
    }
  };
  attempt(() => {
    mkdirSync(dirname(path), { recursive: true });
    if (existsSync(path) && statSync(path).isDirectory()) throw new Error("it is a folder");
    accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
  });
  return (report) => attempt(() => writeFileSync(path, format.render(report)));
}
