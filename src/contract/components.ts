/**
 * Copies a document, moving each schema that has a `title` into `components` and leaving a reference to it.
 * Generated clients then name their types as we do.
 */
export function hoistSchemas(node: unknown, components: Record<string, unknown>): unknown {
  if (Array.isArray(node)) return node.map((item) => hoistSchemas(item, components));
  if (typeof node !== "object" || node === null) return node;
  const copy = Object.fromEntries(
    Object.entries(node).map(([key, value]) => [
      key,
      key === "examples" || key === "example" ? value : hoistSchemas(value, components),
    ]),
  );
  if (typeof copy.title !== "string" || !(copy.type || copy.anyOf)) return copy;
  components[copy.title] ??= copy;
  return { $ref: `#/components/schemas/${copy.title}` };
}
