import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseJson } from "../../src/http/json.js";
import { A, testServer, testSession } from "../support/sandbox.js";

function problemOf(text: string) {
  try {
    parseJson(text);
  } catch (error: any) {
    return error.body;
  }
}

test("a body that is large in many values is refused before it is parsed, and one long string is not", () => {
  const half = 512 * 1024;
  // This text is not JSON, so had it been parsed, the error would be a syntax error.
  expect(problemOf(`[${"1,".repeat(half)}oops`).code).toBe("PAYLOAD_TOO_LARGE");
  expect(problemOf(JSON.stringify(Array(2).fill("x".repeat(2 * half)))).code).toBe("PAYLOAD_TOO_LARGE");
  expect(problemOf(JSON.stringify({ seed: 1, chain: "x".repeat(8 * half), suite: "responder" }))).toBeUndefined();
});

test("an order with two prices, or a trailing comma, is refused and does nothing", async () => {
  const { url, firms } = await testSession((await testServer()).url);
  const send = async (rest: string): Promise<any> => {
    const body = `{"instrument": "${A}", "side": "buy", "quantity": 1,\n${rest}}`;
    const headers = { authorization: `Bearer ${firms.MM1.token}` };
    return (await fetch(`${url}/v1/orders`, { method: "POST", headers, body })).json();
  };
  expect(await send('"price": "0.50", "price": "0.60"')).toMatchObject({
    status: 400,
    detail: 'price is given twice, as "0.50" and as "0.60". Send it once.',
  });
  expect((await send('"price": "0.50",')).detail).toBe(
    'The body is not valid JSON at line 2, column 16: a trailing comma is not allowed, near `…: 1, "price": "0.50",}`.',
  );
  expect(await firms.MM1.all("/v1/events")).toEqual([]);
  expect(await send('"price": "0.50", "price": "0.50"')).toMatchObject({ status: "open", price: "0.50" });
});

describe("a repeated key", () => {
  test.each([
    ['{"a": 1, "b": 2, "a": 3}', "/a"],
    ['{"a": 1, "a": 1, "a": 2}', "/a"],
    ['{"a": 1, "a": 2, "a": 1}', "/a"],
    ['{"a": null, "a": 1}', "/a"],
    ['{"a": "1", "a": 1}', "/a"],
    ['{"a": [1, 2], "a": [2, 1]}', "/a"],
    ['{"a": {"b": 1}, "a": {"b": 1, "c": 2}}', "/a"],
    ['{"price": 1, "pr\\u0069ce": 2}', "/price"],
    ['{"legs": [{"ratio": 1}, {"ratio": 1, "ratio": 2}]}', "/legs/1/ratio"],
    ['{"a": {"b": 1, "b": 2}, "a": {"b": 2}}', "/a/b"],
    ['{"id": "x\\\\", "id": "y:\\":"}', "/id"],
    ['{"__proto__": 1, "__proto__": 2}', "/__proto__"],
    [`{"${"k".repeat(500)}": 1, "${"k".repeat(500)}": 2}`, `/${"k".repeat(60)}`],
  ])("is refused where its values differ (%#)", (text, path) => {
    expect(problemOf(text)).toMatchObject({ code: "INVALID_REQUEST", errors: [{ path }] });
  });

  test.each([
    ['{"a": 1, "a": 1.0}', { a: 1 }],
    ['{"a": "x", "a": "\\u0078"}', { a: "x" }],
    ['{"a": {"b": [1], "c": 2}, "a": {"c":2,"b":[ 1 ]}}', { a: { b: [1], c: 2 } }],
    ['{"a": {"a": 1}, "b": [{"a": 2}, {"a": 3}], "c": 0, "c": 0}', { a: { a: 1 }, b: [{ a: 2 }, { a: 3 }], c: 0 }],
  ])("is taken where they agree: %s", (text, value) => {
    expect(parseJson(text)).toEqual(value);
  });

  test("cannot hide nesting past the limit in the value that is dropped", () => {
    const nested = (depth: number) => "[".repeat(depth) + "]".repeat(depth);
    expect(problemOf(`{"a": ${nested(30_000)}, "a": 1}`).detail).toContain("nested more than 32");
    expect([problemOf(nested(32)), problemOf(nested(33)).status]).toEqual([undefined, 400]);
  });

  test("is found whatever the keys and values hold", () => {
    const key = fc.string({ unit: fc.constantFrom(...'a\\":{}[],') });
    const value = fc.oneof(key, fc.jsonValue({ maxDepth: 2 })).map((one) => JSON.stringify(one));
    const property = fc.property(key, value, value, (name, first, second) => {
      const text = (last: string) => `{${JSON.stringify(name)}:${first},${JSON.stringify(name)}:${last}}`;
      expect(parseJson(text(first))).toEqual(JSON.parse(text(first)));
      if (first !== second) expect(problemOf(text(second)).detail).toContain("is given twice");
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe("a syntax error", () => {
  test.each([
    ['{\r\n  "a": [1,\r\n  ]\r\n}', "line 2, column 10: a trailing comma"],
    ['{"a": 1\n "b": 2}', "line 2, column 2: a comma is expected"],
    ['{"a" 1}', "line 1, column 6: a colon is expected"],
    ['{"a": 1, "b": }', "line 1, column 15: a value is expected"],
    ["{'a': 1}", "line 1, column 2: unexpected text (keys and strings need double quotes)"],
    ['{"a": NaN}', "line 1, column 7: unexpected text"],
    ['{"a": 1.}', "line 1, column 7: a malformed number"],
    ['{"a": 1 // one\n}', "line 1, column 9: comments are not allowed"],
    ['{"a": "C:\\\\ok\\data"}', "line 1, column 14: a backslash starts no valid escape"],
    ['{"a": "x\ty"}', "line 1, column 9: a control character must be escaped"],
    ['{"a": "x\n}', "line 1, column 7: a string is not closed"],
    ['{"a": 1', "line 1, column 8: it ends too soon"],
    ["{}\n{}", "line 2, column 1: more text follows"],
    ['{"a":\u00a01}', '`{"a":<U+00A0>1}`'],
  ])("in %j is placed and named", (text, said) => {
    expect(problemOf(text).detail).toContain(said);
  });

  test("shows 20 characters on each side, however long the body is", () => {
    const long = "x".repeat(100_000);
    expect(problemOf(`"${long}\\q${long}"`).detail).toBe(
      `The body is not valid JSON at line 1, column 100002: a backslash starts no valid escape, near \`…${"x".repeat(20)}\\q${"x".repeat(18)}…\`.`,
    );
  });

  test("is placed in every text that JSON.parse refuses", () => {
    const pieces = fc.constantFrom(...'{}[]:,"\\/*-+.0 1e\n\r\t\v\f\0\u00a0\u2028\ufeff', '"a"', '"a":', "true", "\\u");
    const property = fc.property(fc.string({ unit: pieces, minLength: 1, maxLength: 8 }), (text) => {
      const problem = problemOf(text);
      if (problem) expect(problem.detail).toMatch(/ at line \d+, column \d+: /);
      else expect(parseJson(text)).toEqual(JSON.parse(text));
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});
