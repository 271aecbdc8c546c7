// Bodies are generated from the OpenAPI document, and then damaged. None may cause a 5xx.
import fc from "fast-check";
import { expect, test } from "vitest";
import { operationsOf } from "../support/operations.js";
import { A, B, call, pair, testServer, testSession } from "../support/sandbox.js";

const PLAUSIBLE_TEXT = fc.constantFrom(A, B, "S1", "MM1", "1.10", "-0.05", "0", "XYZ280121P00001000");
const NASTY = fc.oneof(
  fc.constantFrom(
    null,
    true,
    "",
    -0,
    -1,
    0.5,
    1e308,
    2 ** 53,
    "NaN",
    "1e5",
    "\u0000",
    "constructor",
    "x".repeat(5000),
    [],
    {},
    [[]],
    { toString: 1 },
  ),
  fc.jsonValue({ maxDepth: 2 }),
);

function fromSchema(given, resolve): fc.Arbitrary<unknown> {
  const schema = resolve(given);
  const inner = (one) => fromSchema(one, resolve);
  if (schema.const !== undefined) return fc.constant(schema.const);
  if (schema.enum) return fc.constantFrom(...schema.enum);
  const options = schema.anyOf ?? schema.oneOf;
  if (options) return fc.oneof(...options.map(inner));
  if (Array.isArray(schema.type)) return fc.oneof(...schema.type.map((type) => inner({ ...schema, type })));
  switch (schema.type) {
    case "object": {
      const fields = Object.entries(schema.properties ?? {}).map(([name, field]) => [name, inner(field)]);
      return fc.record(Object.fromEntries(fields), { requiredKeys: schema.required ?? [] });
    }
    case "array":
      return fc.array(inner(schema.items), { maxLength: 3 });
    case "integer":
    case "number":
      return fc.integer({ min: Math.ceil(schema.minimum ?? -5), max: Math.min(schema.maximum ?? 5, 1000) });
    case "boolean":
      return fc.boolean();
    case "null":
      return fc.constant(null);
    default:
      return PLAUSIBLE_TEXT;
  }
}

/** Replaces, removes or adds one value, anywhere in the body. */
function damage(body, index: number, value: unknown) {
  const root = { body: structuredClone(body) };
  const slots: [any, string][] = [];
  const visit = (holder) => {
    for (const key of Object.keys(holder)) {
      slots.push([holder, key]);
      if (holder[key] && typeof holder[key] === "object") visit(holder[key]);
    }
    if (holder !== root && !Array.isArray(holder)) slots.push([holder, "surplus"]);
  };
  visit(root);
  const [holder, key] = slots[index % slots.length]!;
  holder[key] = value;
  return root.body;
}

test("every reply is a success or a documented 4xx problem", async () => {
  const { url } = await testServer();
  const statuses = new Set<number>();
  for (const { method, path, schemes, bodySchema, examples, resolve } of await operationsOf(url)) {
    if (!bodySchema) continue;
    const { operator, firms } = await testSession(url, { series: undefined });
    await firms.MM1.post("/v1/strategies", { legs: [A, B].map((series) => ({ series, side: "buy", ratio: 1 })) });
    await firms.BROKER.post("/v1/auctions", pair());
    const token = schemes.includes("firmToken") ? firms.MM1.token : operator.token;
    const whole = fc.oneof(fc.constantFrom(...examples), fromSchema(bodySchema, resolve));
    const damaged = fc.tuple(whole, fc.nat(), fc.option(NASTY, { nil: undefined })).map((parts) => damage(...parts));
    const property = fc.asyncProperty(fc.oneof(whole, damaged, damaged), async (body) => {
      const reply = await call(url, token, method, path, body);
      statuses.add(reply.status);
      expect(reply.status, `${method} ${path}: ${reply.text}`).toBeLessThan(500);
      if (reply.status >= 400) expect(reply.body.detail.length).toBeGreaterThan(10);
    });
    await fc.assert(property, { seed: 1, numRuns: Number(process.env.CUBE_TEST_RUNS ?? 120) });
  }
  expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 400, 404, 409, 422]));
});

test("so is every reply to a damaged URL", async () => {
  const { url } = await testServer();
  const { operator, firms } = await testSession(url);
  const texts = [
    "",
    "0",
    "-1",
    "1e99",
    "Infinity",
    "-Infinity",
    "99999999999999999999",
    "A99999999999",
    "MM1-99999999999999999999",
    "\u0000",
    "'",
    "é",
    "x".repeat(2000),
  ];
  for (const { method, path, template, schemes, examples, parameters = [] } of await operationsOf(url)) {
    const token = schemes.includes("operatorToken") ? operator.token : firms.MM1.token;
    for (const { name, in: where } of parameters) {
      for (const text of texts.map(encodeURIComponent)) {
        const target = where === "path" ? template.replace(`{${name}}`, text) : `${path.split("?")[0]}?${name}=${text}`;
        const reply = await call(url, token, method, target, examples[0]);
        expect(reply.status, `${method} ${target}: ${reply.text}`).toBeLessThan(500);
      }
    }
  }
});
