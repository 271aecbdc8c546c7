// Checks what callers send against the schemas. Nothing is coerced in a body, and nothing is dropped.
import type { Static, TSchema } from "@sinclair/typebox";
import { Ajv, type ErrorObject, type Options, type ValidateFunction } from "ajv";
import { type FieldError, invalidFields, quoted } from "../contract/problem.js";

/** An error names at most this many fields. */
export const MAX_ERRORS = 10;

const OPTIONS: Options = {
  allErrors: true,
  verbose: true,
  allowUnionTypes: true,
  validateFormats: false,
  validateSchema: false,
  meta: false,
};
const VALIDATORS = { body: new Ajv(OPTIONS), url: new Ajv({ ...OPTIONS, coerceTypes: true }) };

interface Shape {
  readonly properties?: Record<string, Shape>;
  readonly required?: string[];
  readonly items?: Shape;
  readonly enum?: unknown[];
  readonly const?: unknown;
  readonly anyOf?: Shape[];
  readonly type?: string | string[];
  readonly description?: string;
}

/** Accepts two common variations: drops null for an optional field, and corrects the letter case of an enum value. */
function normalise(shape: Shape, value: unknown): unknown {
  if (shape.anyOf) return shape.anyOf.reduce((normalised, option) => normalise(option, normalised), value);
  if (typeof value === "string") {
    return (
      (shape.enum ?? [shape.const]).find((option) => String(option).toLowerCase() === value.toLowerCase()) ?? value
    );
  }
  const { items, properties } = shape;
  if (Array.isArray(value)) return items ? value.map((item) => normalise(items, item)) : value;
  if (typeof value !== "object" || value === null || !properties) return value;
  const fields = value as Record<string, unknown>;
  for (const [name, inner] of Object.entries(properties)) {
    if (!Object.hasOwn(fields, name)) continue;
    if (fields[name] === null && !shape.required?.includes(name) && !inner.type?.includes("null")) delete fields[name];
    else fields[name] = normalise(inner, fields[name]);
  }
  return fields;
}

function describe({ keyword, instancePath: path, params, data, parentSchema, message }: ErrorObject): FieldError {
  const shape = (parentSchema ?? {}) as Shape;
  const known = Object.keys(shape.properties ?? {}).join(", ") || "none";
  switch (keyword) {
    case "required":
      return { path: `${path}/${params.missingProperty}`, message: "is required" };
    case "additionalProperties":
      return {
        path: `${path}/${params.additionalProperty.slice(0, 60)}`,
        message: `is not a known field (known: ${known})`,
      };
    case "minProperties":
      return { path, message: `must have at least one of: ${known}` };
    case "enum":
      return { path, message: `must be one of ${params.allowedValues.join(", ")}, not ${quoted(data)}` };
    case "type":
      return { path, message: `must be of type ${[params.type].flat().join(" or ")}, not ${quoted(data)}` };
    case "pattern":
      return { path, message: `must match ${params.pattern}, not ${quoted(data)}` };
    case "minimum":
    case "maximum":
      return {
        path,
        message: `must be at ${keyword === "minimum" ? "least" : "most"} ${params.limit}, not ${quoted(data)}`,
      };
    case "maxLength":
    case "maxItems":
      return {
        path,
        message: `must have at most ${params.limit} ${keyword === "maxItems" ? "items" : "characters"}, not ${(data as string).length}`,
      };
    default:
      return { path, message: message ?? "is not valid" };
  }
}

/**
 * Makes a function that returns a valid value, or throws INVALID_REQUEST. A URL holds only text, so its numbers and
 * booleans are converted. The schema is compiled at its first use, which keeps the server's start short.
 */
export function validator<Schema extends TSchema>(
  schema: Schema,
  part: keyof typeof VALIDATORS = "body",
): (value: unknown) => Static<Schema> {
  let check: ValidateFunction<Static<Schema>> | undefined;
  return (value) => {
    check ??= VALIDATORS[part].compile<Static<Schema>>(schema);
    // Ajv skips the range check of a number that it has just converted from "Infinity", so a URL is checked twice.
    if (part === "url") check(value);
    if (check(value)) return value;
    const normalised = normalise(schema as Shape, value);
    if (check(normalised)) return normalised;
    const errors = new Map<string, FieldError>();
    for (const error of (check.errors ?? []).slice(0, MAX_ERRORS).map(describe)) {
      if (!errors.has(error.path)) errors.set(error.path, error);
    }
    throw invalidFields([...errors.values()]);
  };
}
