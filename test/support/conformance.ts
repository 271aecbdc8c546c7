// The server does not filter what it sends through its schemas, so the tests do: an undocumented status, a missing
// field and an extra one all fail.
import { Ajv } from "ajv";
import { HeartbeatFrame, HelloFrame, StreamEvent } from "../../src/contract/events.js";

function closed(node: any): any {
  if (Array.isArray(node)) return node.map(closed);
  if (typeof node !== "object" || node === null) return node;
  const copy = Object.fromEntries(Object.entries(node).map(([key, value]) => [key, closed(value)]));
  return node.type === "object" && node.properties ? { additionalProperties: false, ...copy } : copy;
}

const ajv = new Ajv({
  strict: false,
  validateSchema: false,
  inlineRefs: false,
  formats: {
    int64: { type: "number", validate: Number.isSafeInteger },
    binary: true,
    "date-time": /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z$/,
  },
});

let paths: Promise<any> | undefined;

async function loadPaths(url: string) {
  const document: any = await (await fetch(`${url}/openapi.json`)).json();
  ajv.addSchema(closed(document), "api");
  return document.paths;
}

const pointer = (...parts: unknown[]) =>
  parts.map((part) => encodeURIComponent(String(part).replaceAll("/", "~1"))).join("/");

export async function checkAnswer(
  url: string,
  method: string,
  target: string,
  status: number,
  type: string,
  body: unknown,
) {
  paths ??= loadPaths(url);
  const documented = await paths.catch((error) => {
    paths = undefined;
    throw error;
  });
  const sent = target.split("?")[0]!;
  const path = Object.keys(documented).find((one) => new RegExp(`^${one.replace(/\{\w+\}/g, "[^/]+")}$`).test(sent));
  const operation = path && documented[path][method.toLowerCase()];
  if (!operation) return;
  const where = `${method} ${target} answered ${status}`;
  if (!operation.responses[status]) throw new Error(`${where}, which is not documented: ${JSON.stringify(body)}`);
  if (body === undefined) return;
  const at = pointer(path, method.toLowerCase(), "responses", status, "content", type.split(";")[0]);
  const check = ajv.getSchema(`api#/paths/${at}/schema`);
  if (!check?.(body))
    throw new Error(`${where} with ${JSON.stringify(body).slice(0, 2000)}: ${ajv.errorsText(check?.errors)}`);
}

const frameChecks = new Map<string, ReturnType<typeof ajv.compile>>();

export function checkFrame(frame: any) {
  if (!frameChecks.has(frame.type)) {
    const schemas: any[] = [HelloFrame, HeartbeatFrame, ...StreamEvent.anyOf];
    const fitting = schemas
      .flatMap((schema) => schema.anyOf ?? schema)
      .filter((schema) => schema.properties.type.const === frame.type);
    frameChecks.set(frame.type, ajv.compile({ anyOf: closed(fitting) }));
  }
  const check = frameChecks.get(frame.type)!;
  if (!check(frame)) throw new Error(`${JSON.stringify(frame)}: ${ajv.errorsText(check.errors)}`);
  return frame;
}
