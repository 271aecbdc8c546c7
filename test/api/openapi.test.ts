import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { operationsOf } from "../support/operations.js";
import { call, sessionAt, testServer } from "../support/sandbox.js";

test("the committed OpenAPI file is the one that is served (npm run openapi rewrites it)", async () => {
  const { body } = await call((await testServer()).url, undefined, "GET", "/openapi.json");
  await expect(`${JSON.stringify(body, null, 2)}\n`).toMatchFileSnapshot("../../openapi/openapi.json");
});

test("the committed OpenAPI file passes Redocly's recommended rules", async () => {
  const env = { ...process.env, REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true" };
  const lint = ["node_modules/@redocly/cli/bin/cli.js", "lint", "openapi/openapi.json", "--format=json"];
  const { problems } = JSON.parse((await promisify(execFile)(process.execPath, lint, { env })).stdout);
  // The project names no licence, and the stream's success is 101.
  expect(problems.map(({ severity, ruleId }) => `${severity} ${ruleId}`).sort()).toEqual([
    "warn info-license",
    "warn operation-2xx-response",
  ]);
});

test("every route has a description, and an example for each input that it needs", async () => {
  const operations = await operationsOf((await testServer()).url);
  const lacking = operations.filter(
    ({ summary, description, path, bodySchema, examples }) =>
      !summary || !description || path.includes("undefined") || (bodySchema && examples.length === 0),
  );
  expect(lacking.map(({ operationId }) => operationId)).toEqual([]);
});

test("the examples work as they stand, in the order of the page", async () => {
  const { url } = await testServer({ fixPort: 0 });
  const operations = await operationsOf(url);
  const named = (id) => operations.find(({ operationId }) => operationId === id);
  const created = await call(url, undefined, "POST", "/v1/sessions", named("createSession").examples[0]);
  const { operator, firms } = sessionAt(url, created.body);
  const failed: string[] = [];
  const send = async ({ method, path, schemes, examples }, example = 0) => {
    const token = schemes.includes("firmToken") ? firms.MM1.token : operator.token;
    const { status, text } = await call(url, token, method, path, examples[example]);
    if (status >= 300) failed.push(`${method} ${path}: ${text}`);
  };
  // Certification has tokens of its own, and tests of its own. A chain comes from a file picker, and a
  // session's id from its creation.
  const tried = operations.filter(
    ({ tags, operationId }) =>
      tags[0] !== "Certification" &&
      !["stream", "deleteSession", "deleteSessionById", "loadChain"].includes(operationId),
  );
  for (const operation of tried) {
    if (operation.operationId === "modifyOrder") {
      await send(named("startAuction"), 1);
      await send({ ...named("respond"), path: "/v1/auctions/A2/responses" }, 1);
    }
    await send(operation);
  }
  await send(named("deleteSession"));
  expect(failed).toEqual([]);
  expect(tried.length).toBeGreaterThan(25);
});
