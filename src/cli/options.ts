import { InvalidArgumentError, Option } from "commander";
import { printable } from "../certification/reports/markup.js";
import type { FieldError } from "../contract/problem.js";

/** A command that cannot do its work. The message is for its user, and the exit status is 2. */
export class CommandError extends Error {}

/** An option that can also be set by its `CUBE_` environment variable: `--admin-key` by `CUBE_ADMIN_KEY`. */
export function option(flags: string, description: string): Option {
  const built = new Option(flags, description);
  return built.env(`CUBE_${built.name().replaceAll("-", "_").toUpperCase()}`);
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^\d+$/.test(text) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

/** For an option that may be repeated, and whose variable, which cannot be, lists the values with commas. */
export function commaList(text: string, earlier: readonly string[] = []): string[] {
  const values = text.split(",").map((value) => value.trim());
  return [...earlier, ...values.filter((value) => value !== "")];
}

/** Mistakes in a request's fields, by the options that set them: `/answerEdge` is `--answer-edge`. */
export function optionError(errors: readonly FieldError[]): CommandError {
  const flagOf = (path: string): string =>
    `--${(path.split("/")[1] ?? "").replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
  return new CommandError(errors.map(({ path, message }) => printable(`${flagOf(path)} ${message}.`)).join("\n"));
}

export const DEFAULT_DB = "cube-sandbox.db";
