// The small schemas from which all others are built. A schema with a `title` becomes a named component.
import {
  type ObjectOptions,
  type SchemaOptions,
  type Static,
  type TObject,
  type TProperties,
  type TSchema,
  type TUnsafe,
  Type,
} from "@sinclair/typebox";
import { CAPACITIES, ORDER_KINDS } from "../engine/market/order.js";
import { SIDES } from "../engine/market/side.js";

export const EXAMPLE_SERIES = "XYZ270115C00050000";
export const EXAMPLE_SECOND_SERIES = "XYZ270115C00055000";

/** A JSON Schema `enum`. Generated clients handle it better than TypeBox's union of literals. */
export function Enum<const Values extends readonly string[]>(
  values: Values,
  options: SchemaOptions = {},
): TUnsafe<Values[number]> {
  return Type.Unsafe<Values[number]>({ type: "string", enum: [...values], ...options });
}

export function described<Schema extends TSchema>(schema: Schema, description: string): Schema {
  return { ...schema, description };
}

export function Nullable<Schema extends TSchema>(schema: Schema): TUnsafe<Static<Schema> | null> {
  const spelled =
    schema.title || schema.enum ? { anyOf: [schema, { type: "null" }] } : { ...schema, type: [schema.type, "null"] };
  return Type.Unsafe<Static<Schema> | null>(spelled);
}

/**
 * An object that a caller sends. An unknown field is an error, so that a misspelled one cannot silently get its
 * default.
 */
export function Input<Properties extends TProperties>(
  properties: Properties,
  options: ObjectOptions = {},
): TObject<Properties> {
  return Type.Object(properties, { additionalProperties: false, ...options });
}

export const Price = Type.String({ pattern: "^-?\\d+\\.\\d{2}$", description: "Dollars, with two decimals." });

export function PriceInput(description: string): TUnsafe<string | number> {
  return Type.Unsafe<string | number>({
    type: ["string", "number"],
    description: `${description} Dollars in whole cents, as a string or a number, within ±99,999.99.`,
  });
}

export const MAX_QUANTITY = 999_999;
export const Quantity = Type.Integer({ minimum: 1, maximum: MAX_QUANTITY });
export const Time = Type.String({ format: "date-time", description: "RFC 3339, in UTC, with microseconds." });
export const FirmId = Type.String({ pattern: "^[A-Z0-9]{1,16}$", description: "1 to 16 of A-Z and 0-9." });
export const InstrumentId = Type.String({ maxLength: 64, description: "A series' OCC symbol, or a strategy's id." });
export const SeriesSymbol = Type.String({ maxLength: 64, description: "An OCC symbol, padded or not." });
export const Rule = Type.String({ description: "A paragraph of the exchange's rules, such as 971.1NY(b)(2)." });
export const ClientOrderId = Type.String({
  minLength: 1,
  maxLength: 128,
  description:
    "An idempotency key, unique within the firm. Repeating a request under the same id returns the first reply, and does nothing else.",
});

export const Side = Enum(SIDES);
export const Capacity = Enum(CAPACITIES);
export const OrderKind = Enum(ORDER_KINDS);

export const PriceLevel = Type.Object({ price: Price, quantity: Type.Integer() }, { title: "PriceLevel" });
export type PriceLevel = Static<typeof PriceLevel>;

export const Quote = Type.Object({ bid: Nullable(PriceLevel), ask: Nullable(PriceLevel) }, { title: "Quote" });
export type Quote = Static<typeof Quote>;

const QuoteSide = Type.Optional(
  Nullable(
    Input({
      price: PriceInput("Above zero, or 0 with a quantity of 0 for no price."),
      quantity: Type.Integer({ minimum: 0, maximum: MAX_QUANTITY, description: "0 only with a price of 0." }),
    }),
  ),
);

export const QuoteRequest = Input(
  { bid: QuoteSide, ask: QuoteSide },
  {
    title: "QuoteRequest",
    description: "A side has no price if it is null, left out, or has a price and a quantity of 0.",
    minProperties: 1,
    examples: [{ bid: { price: "1.00", quantity: 100 }, ask: { price: "1.20", quantity: 100 } }],
  },
);
export type QuoteRequest = Static<typeof QuoteRequest>;

export const Leg = Type.Object(
  { series: SeriesSymbol, side: Side, ratio: Type.Integer() },
  { title: "Leg", description: "`side` is what the buyer of the strategy does in this leg." },
);
export type Leg = Static<typeof Leg>;
