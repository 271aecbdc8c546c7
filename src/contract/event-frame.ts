// Builds the schema of an event, with the fields that all events share.
import { type TLiteral, type TObject, type TProperties, Type } from "@sinclair/typebox";
import { FirmId, Time } from "./values.js";

const stamp = {
  seq: Type.Integer({ description: "The event's sequence number in the caller's stream, from 1 with no gaps." }),
  time: Time,
};

type EventSchema<Name extends string, Fields extends TProperties> = TObject<
  typeof stamp & { type: TLiteral<Name> } & Fields
>;

/** An event that everyone in the session gets. */
export function PublicEvent<Name extends string, Fields extends TProperties>(
  name: Name,
  description: string,
  fields: Fields,
): EventSchema<Name, Fields> {
  const title = `${name.charAt(0).toUpperCase()}${name.slice(1)}Event`;
  const properties: typeof stamp & { type: TLiteral<Name> } & Fields = {
    ...stamp,
    type: Type.Literal(name),
    ...fields,
  };
  return Type.Object(properties, { title, description });
}

/** An event for one firm and the operator. */
export function PrivateEvent<Name extends string, Fields extends TProperties>(
  name: Name,
  description: string,
  fields: Fields,
): EventSchema<Name, { firm: typeof FirmId } & Fields> {
  return PublicEvent(name, description, { firm: FirmId, ...fields });
}
