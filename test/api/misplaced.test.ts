import { Type } from "@sinclair/typebox";
import Fastify from "fastify";
import { expect, onTestFinished, test } from "vitest";
import { Input } from "../../src/contract/values.js";
import { serveOpenApi } from "../../src/http/api-docs/openapi.js";
import { replyWithError } from "../../src/http/errors.js";
import { checkFieldPlacement } from "../../src/http/misplaced.js";
import { operationsOf } from "../support/operations.js";
import { A, call, pair, testServer, testSession } from "../support/sandbox.js";

const order = { instrument: A, side: "buy", quantity: 10, price: "1.10" };
const open = async () => testSession((await testServer()).url);

test.each([
  ["/v1/orders?timeInForce=ioc", order, "timeInForce", "in the JSON body, as timeInForce"],
  ["/v1/orders?time_in_force=ioc", order, "time_in_force", "in the JSON body, as timeInForce"],
  ["/v1/orders?side=buy", undefined, "side", "in the JSON body, as side"],
  ["/v1/auctions?guarantee=autoMatch", pair(), "guarantee", "in the JSON body, as contra.guarantee"],
  ["/v1/auctions?contra.price=1.17", pair(), "contra.price", "in the JSON body, as contra.price"],
  ["/v1/auctions?contra[capacity]=firm", pair(), "contra[capacity]", "in the JSON body, as contra.capacity"],
  ["/v1/auctions?timeInForce=ioc", pair(), "timeInForce", "in the body of POST /v1/orders"],
])("POST %s is refused, saying where the field goes", async (target, body, name, where) => {
  const { firms } = await open();
  expect((await firms.MM1.post(target, body)).body).toMatchObject({
    status: 400,
    errors: [{ path: `/${name}`, message: expect.stringContaining(where) }],
  });
  expect(await firms.MM1.all("/v1/events")).toEqual([]);
});

test("a cancel that names a quantity, in either place, cancels nothing", async () => {
  const { firms } = await open();
  await firms.MM1.post("/v1/orders", order);
  expect((await firms.MM1.delete("/v1/orders/MM1-1", { quantity: 5 })).body.detail).toBe(
    "quantity cannot be sent in the body: DELETE /v1/orders/{id} takes none.",
  );
  expect((await firms.MM1.delete("/v1/orders/MM1-1?quantity=5")).status).toBe(400);
  expect((await firms.MM1.delete("/v1/orders/MM1-1", ["MM1-2"])).status).toBe(400);
  expect((await firms.MM1.get("/v1/orders/MM1-1")).body.openQuantity).toBe(10);
});

test("other parameters, empty bodies and reads are taken", async () => {
  const { firms } = await open();
  for (const [index, body] of [{}, null, { quantity: null }].entries()) {
    expect((await firms.MM1.post("/v1/orders?_=1&trace=x", order)).status).toBe(201);
    expect((await firms.MM1.delete(`/v1/orders/MM1-${index + 1}?_=1`, body)).body.status).toBe("cancelled");
  }
  expect((await firms.MM1.get("/v1/session?quantity=5")).status).toBe(200);
});

test("every route that is not a read refuses both, with a documented 400", async () => {
  const { url, operator, firms } = await open();
  const writes = (await operationsOf(url)).filter(({ method }) => method !== "GET");
  expect(writes.length).toBeGreaterThan(15);
  for (const { method, path, schemes, examples, requestBody } of writes) {
    const token = schemes.includes("firmToken") ? firms.MM1.token : operator.token;
    const target = `${path}${path.includes("?") ? "&" : "?"}clientOrderId=x`;
    const replies = [await call(url, token, method, target, examples[0])];
    if (!requestBody) replies.push(await call(url, token, method, path, { clientOrderId: "x" }));
    for (const { body } of replies) expect(body.errors, path).toMatchObject([{ path: "/clientOrderId" }]);
  }
});

test("a route with a raw body keeps its bytes and its own parameters, and is documented", async () => {
  const app: any = Fastify().setErrorHandler(replyWithError);
  onTestFinished(() => app.close());
  checkFieldPlacement(app);
  await serveOpenApi(app);
  app.post("/json", { schema: { body: Input({ ticks: Type.String(), price: Type.String() }) } }, () => "");
  await app.register(async (scope) => {
    scope.addContentTypeParser("*", { parseAs: "buffer" }, (_request, bytes, done) => done(null, bytes));
    const config = { access: "anyone", rawBody: true, requestBody: { description: "A file." } };
    const schema = { querystring: Type.Object({ ticks: Type.String() }) };
    scope.post("/raw", { config, schema }, ({ body }) => body);
  });
  const send = (url: string) =>
    app.inject({ method: "POST", url, body: "a,b", headers: { "content-type": "text/csv" } });
  expect((await send("/raw?ticks=penny")).body).toBe("a,b");
  expect((await send("/raw?ticks=penny&price=1")).json().errors).toMatchObject([{ path: "/price" }]);
  const { requestBody, responses } = app.swagger().paths["/raw"].post;
  expect(requestBody).toMatchObject({
    description: "A file.",
    content: { "application/octet-stream": { schema: { type: "string", format: "binary" } } },
  });
  expect(Object.keys(responses)).toEqual(expect.arrayContaining(["400", "413"]));
});
