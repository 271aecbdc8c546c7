// What a generator of Java or C# clients needs from the documents, checked over every schema in them.
import { expect, test } from "vitest";
import { testServer } from "../support/sandbox.js";

const fetchDocument = async (name: string): Promise<any> =>
  (await fetch(`${(await testServer()).url}/${name}.json`)).json();

function nodesOf(node: any, at = "#"): [string, any][] {
  if (typeof node !== "object" || node === null) return [];
  return [[at, node], ...Object.entries(node).flatMap(([key, inner]) => nodesOf(inner, `${at}/${key}`))];
}

/** Choices between two or more schemas. One schema or null is no union. */
const unionsOf = (document: any) =>
  nodesOf(document).filter(([, one]) => (one.anyOf ?? one.oneOf)?.filter(({ type }) => type !== "null").length > 1);

test.each(["openapi", "asyncapi"])("every integer in %s.json is int64, or has bounds within 32 bits", async (name) => {
  const integers = nodesOf(await fetchDocument(name)).filter(([, { type }]) => [type].flat().includes("integer"));
  const unsafe = integers.filter(
    ([, { format, minimum, maximum }]) =>
      format !== "int64" && !(minimum >= -2_147_483_648 && maximum <= 2_147_483_647),
  );
  expect(unsafe.map(([at]) => at)).toEqual([]);
  expect(integers.length).toBeGreaterThan(20);
});

test("the seed is int64, and a quantity that is sent is not", async () => {
  const { SessionCreated, OrderRequest } = (await fetchDocument("openapi")).components.schemas;
  expect([SessionCreated.properties.seed.format, OrderRequest.properties.quantity.format]).toEqual([
    "int64",
    undefined,
  ]);
});

test("every union in openapi.json has a discriminator that leads to each member", async () => {
  const document = await fetchDocument("openapi");
  const { schemas } = document.components;
  for (const [at, { oneOf, discriminator }] of unionsOf(document)) {
    expect(discriminator, `${at}: give each member a title, and a required literal of its own`).toBeDefined();
    const { propertyName, mapping } = discriminator;
    expect(Object.values(mapping), at).toEqual(oneOf.map(({ $ref }) => $ref));
    for (const [tag, reference] of Object.entries<string>(mapping)) {
      const { required, properties } = schemas[reference.split("/").at(-1)!];
      expect([required.includes(propertyName), properties[propertyName].const], reference).toEqual([true, tag]);
    }
  }
  expect([schemas.Event, schemas.Instrument].map((one) => one.discriminator.propertyName)).toEqual(["type", "kind"]);
});

test("asyncapi.json needs no discriminator, since each type of frame is a message of its own", async () => {
  expect(unionsOf(await fetchDocument("asyncapi")).map(([at]) => at)).toEqual([]);
});
