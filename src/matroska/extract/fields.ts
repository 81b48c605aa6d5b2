import { Buffer } from "node:buffer";
import { concat, writeUnsigned } from "../ebml.ts";

/** ASCII text, bytes, or a whole number with its width in bytes. What does not fit the width is cut off. */
type Field = string | Uint8Array | readonly [width: number, value: number];

function join(fields: readonly Field[], order: (bytes: Uint8Array) => Uint8Array): Uint8Array {
  return concat(fields.map((field) => {
    if (typeof field === "string") return Buffer.from(field, "latin1");
    if (field instanceof Uint8Array) return field;
    const bytes = new Uint8Array(field[0]);
    writeUnsigned(bytes, 0, field[1], field[0]);
    return order(bytes);
  }));
}

export function bigEndian(...fields: Field[]): Uint8Array {
  return join(fields, (bytes) => bytes);
}

export function littleEndian(...fields: Field[]): Uint8Array {
  return join(fields, (bytes) => bytes.reverse());
}
