/** The scalar attributes of a group. */

import { type Bytes, Cursor, type Space, text, wellFormed } from "./bytes";
import { dataspace, datatype, type Header, Kind } from "./messages";

export type Attribute =
  | { type: "integer" | "real"; value: number }
  | { type: "text"; value: string }
  | { type: "other"; value?: undefined };

/** Those of the wanted attributes that are present. Others are not looked into. */
export function attributes(space: Space, header: Header, wanted: string[]): Map<string, Attribute> {
  const found = new Map<string, Attribute>();
  for (const body of header.all(Kind.attribute)) {
    const [version, flags] = body.uints(2, 1);
    wellFormed(version >= 1 && version <= 3 && (version === 1 || !flags), "attribute");
    const lengths = body.uints(3, 2);
    if (version === 3) body.skip(1); // the name's character set
    const [name, type, shape] = lengths.map((length) => body.take(length, version === 1 ? 8 : 1));
    if (!wanted.includes(text(name))) continue;
    wellFormed(!found.has(text(name)), "object header, which repeats an attribute");
    const isScalar = dataspace(new Cursor(shape)).shape.length === 0;
    found.set(text(name), isScalar ? scalar(space, new Cursor(type), body) : { type: "other" });
  }
  return found;
}

function scalar(space: Space, type: Cursor, body: Cursor): Attribute {
  const { name, size } = datatype(type);
  const bytes = body.take(size);
  if (name.endsWith("text")) {
    const padded = text(name === "text" ? bytes : heapObject(space, new Cursor(bytes)));
    return { type: "text", value: padded.replace(/ +$/, "") };
  }
  if (name.startsWith("float")) {
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    return {
      type: "real",
      value: size === 4 ? view.getFloat32(0, true) : view.getFloat64(0, true),
    };
  }
  if (name === "other") return { type: "other" };
  const bits = bytes.reduceRight((sum, byte) => (sum << 8n) + BigInt(byte), 0n);
  const value = Number(name.startsWith("int") ? BigInt.asIntN(8 * size, bits) : bits);
  return { type: "integer", value };
}

/** A string of variable length lies in a global heap, among other objects. */
function heapObject(space: Space, reference: Cursor): Bytes {
  const [length, address, index] = [reference.uint(4), reference.uint(8), reference.uint(4)];
  if (!length) return new Uint8Array();
  const size = space.peek(address, 16).expect("GCOL", 1).skip(3).uint(8);
  const heap = space.peek(address, size).skip(16);
  for (let objects = 1; ; objects++) {
    space.checkCount(objects);
    const found = heap.uint(2);
    wellFormed(found, "global heap");
    const object = heap.take(heap.skip(6).uint(8), 8);
    if (found === index) return new Cursor(object).take(length);
  }
}
