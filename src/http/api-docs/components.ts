// Rewrites our schemas for client generators, which need named components, integer formats and discriminators.
type SchemaNode = Record<string, unknown>;

const COMPONENTS = "#/components/schemas/";
const INT32 = { min: -(2 ** 31), max: 2 ** 31 - 1 };

/** Copies a document, passing each object through `rewrite`, innermost first. Examples are left as they are. */
function rewriteAll(node: unknown, rewrite: (copy: SchemaNode) => SchemaNode): unknown {
  if (Array.isArray(node)) return node.map((item) => rewriteAll(item, rewrite));
  if (typeof node !== "object" || node === null) return node;
  const entries = Object.entries(node).map(([key, value]) => [
    key,
    key === "examples" || key === "example" ? value : rewriteAll(value, rewrite),
  ]);
  return rewrite(Object.fromEntries(entries));
}

/** Marks an integer `int64` unless its bounds fit in 32 bits. Without a `format`, Java and C# clients use 32 bits. */
function withIntegerFormat(schema: SchemaNode): SchemaNode {
  if (![schema.type].flat().includes("integer")) return schema;
  const fits = Number(schema.minimum) >= INT32.min && Number(schema.maximum) <= INT32.max;
  return fits ? schema : { ...schema, format: "int64" };
}

/**
 * Copies a document, moving each schema that has a `title` into `components` and leaving a reference to it.
 * Generated clients then name their types as we do. Integers that need it are marked `int64` on the way.
 */
export function hoistSchemas(node: unknown, components: Record<string, unknown>): unknown {
  return rewriteAll(node, (copy) => {
    const schema = withIntegerFormat(copy);
    if (typeof schema.title !== "string" || !(schema.type || schema.anyOf)) return schema;
    components[schema.title] ??= schema;
    return { $ref: `${COMPONENTS}${schema.title}` };
  });
}

interface Member {
  readonly required?: readonly string[];
  readonly properties?: Record<string, { readonly const?: unknown }>;
}

/** OpenAPI's Discriminator Object, if the members all require a field whose constant tells them apart. */
function discriminatorOf(options: readonly { $ref?: string }[], components: SchemaNode): object | undefined {
  const members = options.map(({ $ref = "" }) => components[$ref.slice(COMPONENTS.length)] as Member | undefined);
  for (const propertyName of members[0]?.required ?? []) {
    const tags = members.map(
      (member) => member?.required?.includes(propertyName) && member.properties?.[propertyName]?.const,
    );
    if (tags.some((tag) => typeof tag !== "string") || new Set(tags).size < tags.length) continue;
    return { propertyName, mapping: Object.fromEntries(tags.map((tag, index) => [tag, options[index]?.$ref])) };
  }
  return undefined;
}

/**
 * Copies an OpenAPI document whose schemas are hoisted, making each union of tagged components a `oneOf` with a
 * `discriminator`. Without one, a generated client tries every member in turn, and may take the wrong one.
 */
export function discriminateUnions(document: unknown, components: Record<string, unknown>): unknown {
  return rewriteAll(document, (schema) => {
    const { anyOf, ...rest } = schema;
    const discriminator = Array.isArray(anyOf) ? discriminatorOf(anyOf, components) : undefined;
    return discriminator ? { ...rest, oneOf: anyOf, discriminator } : schema;
  });
}
