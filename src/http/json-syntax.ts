// Finds and describes a JSON syntax error. JSON.parse's own message differs between Node.js versions, and often has no
// line.
import { printParseErrorCode, visit } from "jsonc-parser";
import { invalid, type Problem } from "../contract/problem.js";

/** An excerpt shows this many characters on each side of the error. */
const EXCERPT_REACH = 20;

type ErrorName = ReturnType<typeof printParseErrorCode>;

const CAUSES: Partial<Record<ErrorName, string>> = {
  InvalidSymbol: "unexpected text (keys and strings need double quotes)",
  InvalidNumberFormat: "a malformed number",
  UnexpectedEndOfNumber: "a malformed number",
  PropertyNameExpected: "a key is expected",
  ValueExpected: "a value is expected",
  ColonExpected: "a colon is expected",
  CommaExpected: "a comma is expected",
  CloseBraceExpected: "a closing } is expected",
  CloseBracketExpected: "a closing ] is expected",
  EndOfFileExpected: "more text follows the end of the value",
  InvalidCommentToken: "comments are not allowed",
  UnexpectedEndOfComment: "comments are not allowed",
  UnexpectedEndOfString: "a string is not closed on its line",
};

/**
 * The parser reports these errors at the start of their string, which may be long, so `errorInString` looks further.
 */
const INSIDE_STRING: readonly ErrorName[] = ["InvalidUnicode", "InvalidEscapeCharacter", "InvalidCharacter"];
/** Matches a valid escape, or captures a bad escape's backslash or a control character. */
const ESCAPE_OR_ERROR = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})|(\\|[^ -\uffff])/g;

/** A position in the text. All three fields count from 0. */
interface TextPosition {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

/** Thrown to stop the parser, which would otherwise recover and read on. */
class JsonSyntaxError extends Error {
  constructor(
    cause: string,
    readonly at: TextPosition,
  ) {
    super(cause);
  }
}

function errorInString(token: string, { offset, line, column }: TextPosition): JsonSyntaxError {
  for (const { 1: bad, index } of token.matchAll(ESCAPE_OR_ERROR)) {
    if (bad === undefined) continue;
    const cause = bad === "\\" ? "a backslash starts no valid escape" : "a control character must be escaped";
    return new JsonSyntaxError(cause, { offset: offset + index, line, column: column + index });
  }
  return new JsonSyntaxError("a malformed string", { offset, line, column });
}

function firstError(text: string): JsonSyntaxError | undefined {
  let comma: TextPosition | undefined;
  try {
    visit(
      text,
      {
        onSeparator(character, offset, _length, line, column) {
          comma = character === "," ? { offset, line, column } : undefined;
        },
        onError(code, offset, length, line, column) {
          const name = printParseErrorCode(code);
          const at = { offset, line, column };
          if (INSIDE_STRING.includes(name)) throw errorInString(text.slice(offset, offset + length), at);
          if (comma && /^,\s*[\]}]$/.test(text.slice(comma.offset, offset + 1)))
            throw new JsonSyntaxError("a trailing comma is not allowed", comma);
          throw new JsonSyntaxError(
            offset === text.length ? "it ends too soon" : (CAUSES[name] ?? "unexpected text"),
            at,
          );
        },
      },
      { disallowComments: true },
    );
  } catch (error) {
    if (error instanceof JsonSyntaxError) return error;
    throw error;
  }
  return undefined;
}

/** The text around an offset, on one line, with invisible characters spelled out. */
function excerpt(text: string, offset: number): string {
  const [from, to] = [Math.max(0, offset - EXCERPT_REACH), offset + EXCERPT_REACH];
  const shown = text
    .slice(from, to)
    .replace(/[ \t\r\n]+/g, " ")
    .trim()
    .replace(/(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Z}]/gu, (hidden) => `<U+${codePointOf(hidden)}>`);
  return `${from > 0 ? "…" : ""}${shown}${to < text.length ? "…" : ""}`;
}

function codePointOf(character: string): string {
  return (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
}

/** The problem for a text on which JSON.parse failed. The parser here recurses, so check the text's nesting first. */
export function syntaxProblem(text: string): Problem {
  const error = firstError(text);
  if (error === undefined) return invalid("", "is not valid JSON");
  const { offset, line, column } = error.at;
  const where = `line ${line + 1}, column ${column + 1}`;
  return invalid("", `is not valid JSON at ${where}: ${error.message}, near \`${excerpt(text, offset)}\``);
}
