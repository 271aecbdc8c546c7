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

export const PORT_VARIABLES = { "--port": "CUBE_PORT", "--fix-port": "CUBE_FIX_PORT" } as const;

/**
 * Returns a port variable's value if it is a URL, which Kubernetes or a Docker link sets for a service named cube or
 * cube-fix. No flag reads the other variables that they set: `CUBE_PORT_*`, `CUBE_SERVICE_*`, `CUBE_ENV_*` and
 * `CUBE_NAME`.
 */
export function serviceLink(variable: string): string | undefined {
  return /^(?:tcp|udp|sctp):\/\/.*/.exec(process.env[variable] ?? "")?.[0];
}

export function portOption(flag: keyof typeof PORT_VARIABLES, description: string): Option {
  const port = option(`${flag} <port>`, description).argParser(wholeNumber(0, 65_535));
  if (serviceLink(PORT_VARIABLES[flag])) port.envVar = undefined;
  return port;
}

/** Parses an option that may be repeated. A variable cannot be repeated, so values may also be separated by commas. */
export function commaList(text: string, earlier: readonly string[] = []): string[] {
  const values = text.split(",").map((value) => value.trim());
  return [...earlier, ...values.filter((value) => value !== "")];
}

/** The request's fields whose flags cannot be derived from their names. */
const FLAGS_BY_PATH = {
  "/pillar/feed/top": "--feed-top",
  "/pillar/feed/complex": "--feed-complex",
  "/pillar/senderCompId": "--fix-sender",
  "/pillar/password": "--fix-password",
};

/** The flag that sets the field at a JSON pointer: `/answerEdge` is `--answer-edge`. */
function flagOf(path: string): string {
  const named = Object.entries(FLAGS_BY_PATH).find(([start]) => path.startsWith(start));
  return named?.[1] ?? `--${(path.split("/")[1] ?? "").replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** Turns the errors in a request's fields into one error that names the flags which set them. */
export function optionError(errors: readonly FieldError[]): CommandError {
  return new CommandError(errors.map(({ path, message }) => printable(`${flagOf(path)} ${message}.`)).join("\n"));
}

export const DEFAULT_DB = "cube-sandbox.db";
