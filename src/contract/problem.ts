import { type Static, Type } from "@sinclair/typebox";
import { REFUSAL_CODES, type Refusal } from "../engine/market/refusal.js";
import { Enum, Rule } from "./values.js";

/** The HTTP status of each problem's code. The rulebook's refusals have other codes, and are all 422. */
export const STATUS_BY_CODE = {
  INVALID_REQUEST: 400,
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  REQUEST_TIMEOUT: 408,
  ALREADY_EXISTS: 409,
  CLIENT_ORDER_ID_REUSED: 409,
  CLOCK_NOT_MANUAL: 409,
  LIMIT_EXCEEDED: 409,
  NOT_EXPECTED: 409,
  PAYLOAD_TOO_LARGE: 413,
  UPGRADE_REQUIRED: 426,
  RATE_LIMITED: 429,
  HEADERS_TOO_LARGE: 431,
  INTERNAL_ERROR: 500,
  STORAGE_UNAVAILABLE: 503,
  SERVICE_UNAVAILABLE: 503,
} as const;
export type ProblemCode = keyof typeof STATUS_BY_CODE;

const TITLES: Record<(typeof STATUS_BY_CODE)[ProblemCode], string> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  408: "Request Timeout",
  409: "Conflict",
  413: "Content Too Large",
  426: "Upgrade Required",
  429: "Too Many Requests",
  431: "Request Header Fields Too Large",
  500: "Internal Server Error",
  503: "Service Unavailable",
};

export const PROBLEM_JSON = "application/problem+json";

const FieldError = Type.Object({
  path: Type.String({ description: "A JSON Pointer into the body, or a parameter's name after a slash." }),
  message: Type.String(),
});
export type FieldError = Static<typeof FieldError>;

export const ProblemBody = Type.Object(
  {
    type: Type.String(),
    title: Type.String(),
    status: Type.Integer({ minimum: 400, maximum: 599 }),
    code: Enum([...(Object.keys(STATUS_BY_CODE) as ProblemCode[]), ...REFUSAL_CODES], {
      description: "The code is stable between releases, so branch on it.",
    }),
    detail: Type.String({ description: "The cause, with the actual figures." }),
    rule: Type.Optional(Rule),
    lateByMs: Type.Optional(
      Type.Number({ description: "Only with AUCTION_ENDED: how long after the auction's end the response came." }),
    ),
    errors: Type.Optional(
      Type.Array(FieldError, { description: "Only with INVALID_REQUEST: each field that is wrong." }),
    ),
  },
  { title: "Problem", description: "The body of every error, in the problem details format of RFC 9457." },
);
export type ProblemBody = Static<typeof ProblemBody>;

/**
 * An error from before the rulebook, or from the server itself: any HTTP error but 422. Code that handles a command
 * must throw one before it changes anything.
 */
export class Problem extends Error {
  readonly status: (typeof STATUS_BY_CODE)[ProblemCode];

  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly extra: {
      readonly errors?: FieldError[];
      readonly retryAfterSeconds?: number;
      /** Headers that the status calls for, such as `Allow`. */
      readonly headers?: Readonly<Record<string, string>>;
    } = {},
  ) {
    super(detail);
    this.status = STATUS_BY_CODE[code];
  }

  get body(): ProblemBody {
    const { status, code, message: detail } = this;
    const errors = this.extra.errors ?? (status === 400 ? [{ path: "", message: detail }] : undefined);
    return { type: "about:blank", title: TITLES[status], status, code, detail, ...(errors && { errors }) };
  }
}

export function invalidFields(errors: FieldError[]): Problem {
  const named = errors.map(({ path, message }) => `${path.slice(1).replaceAll("/", ".") || "The body"} ${message}`);
  return new Problem("INVALID_REQUEST", `${named.join("; ")}.`, { errors });
}

/** `message` follows the field's name, as in "must be above zero". */
export function invalid(path: string, message: string): Problem {
  return invalidFields([{ path, message }]);
}

/** Formats a caller's value for an error message: as JSON, and cut short. */
export function quoted(value: unknown): string {
  const text = typeof value === "number" ? String(value) : (JSON.stringify(value) ?? "nothing");
  return text.length > 60 ? `${text.slice(0, 60)}…` : text;
}

export function refusalBody({ code, rule, detail, lateByMs }: Refusal): ProblemBody {
  return { type: "about:blank", title: "Unprocessable Content", status: 422, code, detail, rule, lateByMs };
}
