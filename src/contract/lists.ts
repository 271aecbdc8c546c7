import { type TArray, type TObject, type TSchema, type TUnsafe, Type } from "@sinclair/typebox";
import { Input } from "./values.js";

export const DEFAULT_PAGE = 100;

export const PageLimit = Type.Optional(Type.Integer({ minimum: 1, maximum: 1000, default: DEFAULT_PAGE }));
export const AfterId = Type.Optional(Type.String({ maxLength: 128, description: "The `next` of the previous page." }));
export const AfterSeq = Type.Optional(
  Type.Integer({
    minimum: 0,
    maximum: Number.MAX_SAFE_INTEGER,
    description: "Starts after this `seq` of the caller's stream.",
  }),
);

export const CancelOnDisconnect = Type.Optional(
  Type.Boolean({
    description:
      "If true, the firm's open orders, GTX orders and quotes are cancelled as `disconnected` when its last stream with this option closes, or the server dies.",
  }),
);

export const PageById = Input({ after: AfterId, limit: PageLimit });
export const PageBySeq = Input({ after: AfterSeq, limit: PageLimit });

export interface Page<Item, Cursor = string> {
  items: Item[];
  next: Cursor | null;
}

type PageSchema<Item extends TSchema, Cursor> = TObject<{ items: TArray<Item>; next: TUnsafe<Cursor | null> }>;

function pageSchema<Item extends TSchema, Cursor>(item: Item, cursor: "string" | "integer"): PageSchema<Item, Cursor> {
  const next = Type.Unsafe<Cursor | null>({
    type: [cursor, "null"],
    description: "Pass this as `after` to get the next page. Null on the last page.",
  });
  return Type.Object({ items: Type.Array(item), next }, { description: "One page, oldest first." });
}

export function ListOf<Item extends TSchema>(item: Item): PageSchema<Item, string> {
  return pageSchema(item, "string");
}

export function EventListOf<Item extends TSchema>(item: Item): PageSchema<Item, number> {
  return pageSchema(item, "integer");
}
