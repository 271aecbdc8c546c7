// The kinds of field in the feed's messages [Options Common Client Specification, 3]. Integers are little-endian.

/** `start` is where the field's message, or packet, begins in `bytes`. */
export interface Field<Value> {
  read(bytes: Buffer, start: number): Value;
  write(bytes: Buffer, start: number, value: Value): void;
}

export type Fields = Readonly<Record<string, Field<unknown>>>;
export type ValuesOf<Of extends Fields> = { readonly [Name in keyof Of]: ReturnType<Of[Name]["read"]> };

/**
 * An unsigned integer. A value that is too large is clamped to the maximum, since a wrapped value would look ordinary.
 */
export function unsigned(offset: number, length: 1 | 2 | 4): Field<number> {
  const max = 2 ** (8 * length) - 1;
  return {
    read: (bytes, start) => bytes.readUIntLE(start + offset, length),
    write: (bytes, start, value) => bytes.writeUIntLE(Math.min(value, max), start + offset, length),
  };
}

export function unsigned64(offset: number): Field<number> {
  return {
    read: (bytes, start) => Number(bytes.readBigUInt64LE(start + offset)),
    write: (bytes, start, value) => bytes.writeBigUInt64LE(BigInt(value), start + offset),
  };
}

const MAX_PRICE = 2 ** 31 - 1;

/** A signed price, in ten-thousandths of a dollar. It is clamped to the field's range. */
export function price(offset: number): Field<number> {
  return {
    read: (bytes, start) => bytes.readInt32LE(start + offset),
    write: (bytes, start, value) =>
      bytes.writeInt32LE(Math.max(-MAX_PRICE, Math.min(value, MAX_PRICE)), start + offset),
  };
}

/** ASCII, padded with NULs. */
export function text(offset: number, length = 1): Field<string> {
  return {
    read: (bytes, start) => bytes.toString("latin1", start + offset, start + offset + length).replace(/\0.*/s, ""),
    write(bytes, start, value) {
      const end = Math.min(length, value.length);
      for (let index = 0; index < end; index++) bytes[start + offset + index] = value.charCodeAt(index);
    },
  };
}

export function readFields<Of extends Fields>(fields: Of, bytes: Buffer, start: number): ValuesOf<Of> {
  const values: Record<string, unknown> = {};
  for (const name in fields) values[name] = fields[name]?.read(bytes, start);
  return values as ValuesOf<Of>;
}

/** `bytes` must be zeroed, for the padding and the reserved bytes. */
export function writeFields<Of extends Fields>(fields: Of, bytes: Buffer, start: number, values: ValuesOf<Of>): void {
  for (const name in fields) fields[name]?.write(bytes, start, values[name]);
}

/** A repeating group: a two-byte count, and then that many entries of `size` bytes each. */
export function group<Of extends Fields>(offset: number, size: number, fields: Of): Field<readonly ValuesOf<Of>[]> {
  const count = unsigned(offset, 2);
  const startOf = (start: number, index: number): number => start + offset + 2 + index * size;
  return {
    read: (bytes, start) =>
      Array.from({ length: count.read(bytes, start) }, (_, index) => readFields(fields, bytes, startOf(start, index))),
    write(bytes, start, entries) {
      count.write(bytes, start, entries.length);
      for (const [index, entry] of entries.entries()) writeFields(fields, bytes, startOf(start, index), entry);
    },
  };
}
