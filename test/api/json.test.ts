import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatOrder } from "../../src/contract/format.js";
import { formatEvent } from "../../src/contract/format-event.js";
import { eventJson, orderJson } from "../../src/contract/json.js";
import { Driver, START } from "../engine/support/driver.js";
import { flows, runs } from "../engine/support/flows.js";

const clientOrderIds = fc.oneof(
  fc.constantFrom(null, '","firm":"OTHER', "back\\slash", "tab\tand\nbreak", "\u0000\u2028😀"),
  fc.string({ unit: "binary" }),
);

test("the serialisers give what JSON.stringify does, whatever a clientOrderId holds", () => {
  const fields = new Set<string>();
  const check = (json: string, value: object) => {
    const expected = JSON.parse(JSON.stringify(value));
    assert.deepEqual(JSON.parse(json), expected);
    // The store parts events with these.
    assert.doesNotMatch(json, /[\t\n]/);
    for (const field of Object.keys(expected)) fields.add(field);
  };
  const property = fc.property(flows(), clientOrderIds, ({ setup, commands }, clientOrderId) => {
    const driver = new Driver(setup);
    for (const command of commands) {
      driver.run(command);
      for (const event of driver.changes.events) {
        const body = formatEvent(event);
        const named = "clientOrderId" in body ? { ...body, clientOrderId } : body;
        check(eventJson(named), named);
      }
      for (const order of driver.changes.orders) {
        const view = formatOrder({ ...order, clientOrderId }, 100, order.kind === "gtx" ? START : undefined);
        check(orderJson(view), view);
      }
    }
  });
  fc.assert(property, runs(150));
  const optional =
    "auctionId workingPrice responseMs timeInForce routable displayQuantity allOrNone executionTime legs";
  expect([...fields]).toEqual(expect.arrayContaining(optional.split(" ")));
});
