// Reads and validates a firm's own scenario file. Each mistake is reported with its line.
import { Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments } from "yaml";
import { ScenarioFile } from "../../contract/certification-scenarios.js";
import { LIMITS } from "../../contract/limits.js";
import { type FieldError, Problem } from "../../contract/problem.js";
import { checkNewSymbols } from "../../contract/symbols.js";
import { markedEncoding } from "../../input/text-encoding.js";
import { validator } from "../../input/validate.js";
import type { Feature } from "../coverage.js";
import { type Options, readOptions } from "../options.js";
import { checkReferences, checkWires } from "./references.js";
import { rehearse } from "./rehearsal.js";

const validate = validator(ScenarioFile);

/** Aliases can repeat a part of the file, and so make a small one large. */
const MAX_ALIASES = 10_000;

/** A `stored` request was accepted once, perhaps by an earlier release, so it skips validation added since. */
export type RequestAge = "new" | "stored";

export interface CheckedScenarios {
  readonly file: ScenarioFile;
  /** The features of the chosen scenarios, which decide the run's checks. */
  readonly features: Feature[];
}

function mistakes(errors: FieldError[]): Problem {
  return new Problem("INVALID_REQUEST", errors.map(({ message }) => message).join("\n"), { errors });
}

function mistakeAt(line: number, message: string): Problem {
  return mistakes([{ path: "/scenarios", message: `line ${line}: ${message}` }]);
}

function lineOf(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

/** Decodes text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeScenarios(bytes: Uint8Array): string {
  const text = new TextDecoder(markedEncoding(bytes)).decode(bytes);
  const unreadable = text.search(/[\0\uFFFD]/);
  if (unreadable < 0) return text;
  throw mistakeAt(lineOf(text, unreadable), "has bytes that are not UTF-8 or UTF-16 text. Save the file as UTF-8.");
}

/** The offset in the text of the value at a JSON Pointer, or of its nearest ancestor if the value is missing. */
function offsetOf(document: Document, path: string): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path.split("/").slice(1)) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
      : undefined;
    const child = isSeq(node) ? node.items[Number(key)] : pair?.key;
    if (!isNode(child)) break;
    offset = child.range?.[0] ?? offset;
    node = pair ? pair.value : child;
  }
  return offset;
}

function check(
  value: unknown,
  options: Options,
  age: RequestAge,
  linePrefix: (path: string) => string,
): CheckedScenarios {
  try {
    const file = validate(value);
    if (age === "new") checkNewSymbols(file.series);
    checkReferences(file);
    checkWires(file, options);
    return { file, features: rehearse(file, options) };
  } catch (error) {
    if (!(error instanceof Problem) || !error.extra.errors) throw error;
    throw mistakes(
      error.extra.errors.map(({ path, message }) => {
        const field = path.slice(1).replaceAll("/", ".") || "The file";
        return { path: `/scenarios${path}`, message: `${linePrefix(path)}${field} ${message.replace(/\.?$/, ".")}` };
      }),
    );
  }
}

/** A `---` at the end of a file, or one too many at its start, makes a document with nothing in it. */
function isBlank({ contents }: Document): boolean {
  return contents === null || (isScalar(contents) && contents.value === null);
}

function readText(text: string, options: Options, age: RequestAge): CheckedScenarios {
  const lineCounter = new LineCounter();
  const documents = parseAllDocuments(text, { lineCounter, merge: true, prettyErrors: false, logLevel: "error" });
  const lineAt = (offset: number): number => Math.max(1, lineCounter.linePos(offset).line);
  const [error] = documents.flatMap(({ errors, warnings }) => [...errors, ...warnings]);
  if (error) throw mistakeAt(lineAt(error.pos[0]), `${error.message}.`);
  const [document = new Document(null), second] = documents.filter((parsed) => !isBlank(parsed));
  if (second)
    throw mistakeAt(
      lineAt(second.range[0]),
      "starts a second document. A file holds one: join them, or make two files.",
    );
  let value: unknown;
  try {
    // Convert through JSON, as over HTTP, so that each alias becomes a copy. `.inf` must not turn into null.
    const json = JSON.stringify(document.toJS({ maxAliasCount: MAX_ALIASES }), (_, part) =>
      typeof part === "number" && !Number.isFinite(part) ? String(part) : part,
    );
    if (json.length > LIMITS.largeBodyBytes) throw new Error("With its aliases written out, the file is over 1 MiB");
    value = JSON.parse(json);
  } catch (cause) {
    const message = (cause as Error).message.split("\n")[0] ?? "";
    const alias = /^Unresolved alias.*: (\S+)$/.exec(message)?.[1];
    throw mistakeAt(lineAt(alias ? text.indexOf(`*${alias}`) : 0), `${message}.`);
  }
  return check(value, options, age, (path) => `line ${lineAt(offsetOf(document, path))}: `);
}

/** Looks for a `//` or `/*` comment, a code fence or a no-break space. The parser's own messages for these mislead. */
function pasteMistake(text: string): Problem | undefined {
  const found = /^[ \t]*(\/\/|\/\*|```)|(?:^ *|[:-])\u00A0/m.exec(text);
  if (found === null) return undefined;
  const what = found[1]
    ? `${found[1]} is not YAML or JSON. A comment starts with #.`
    : "has a no-break space. Use a plain one.";
  return mistakeAt(lineOf(text, found.index), what);
}

/** Takes a YAML or JSON file's text, or its parsed value. Throws INVALID_REQUEST, with a line for each mistake. */
export function readScenarios(
  source: object | string,
  options: Options = readOptions({}),
  age: RequestAge = "new",
): CheckedScenarios {
  if (typeof source !== "string") return check(source, options, age, () => "");
  // Accept any kind of line end, and the Ctrl-Z with which DOS tools end a file.
  const lines = source.replace(/^\uFEFF+/, "").replace(/\r{0,2}\n|\r/g, "\n");
  const text = lines.endsWith("\x1a") ? lines.slice(0, -1) : lines;
  try {
    return readText(text, options, age);
  } catch (error) {
    throw pasteMistake(text) ?? error;
  }
}
