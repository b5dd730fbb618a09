/** Object headers, and the messages in them that describe an array. */

import { must } from "../errors";
import { type Bytes, Cursor, type Space, wellFormed } from "./bytes";

export const Kind = {
  dataspace: 0x01,
  linkInfo: 0x02,
  datatype: 0x03,
  fillValue: 0x05,
  link: 0x06,
  externalFiles: 0x07,
  layout: 0x08,
  filters: 0x0b,
  attribute: 0x0c,
  continuation: 0x10,
  symbolTable: 0x11,
} as const;
export const Filter = { gzip: 1, shuffle: 2, fletcher32: 3 } as const;

const FILTER_ORDER: number[] = [Filter.shuffle, Filter.gzip, Filter.fletcher32];
const SHARED = 2; // a message's flag
const VERSION_1 = 0x10; // in the byte that also holds a datatype's class
const SIGNED = 8; // an integer's only flag, if it is little-endian and has no padding
const IMPLIED_ONE = 0x20; // the same for a float, whose mantissa starts with an unstored 1
const MOST_AXES = 32; // HDF5's own limit
// For each size: the sign's bit, the exponent's bit and size, the mantissa's size, and the bias.
const IEEE: Record<number, string> = { 4: "31,23,8,23,127", 8: "63,52,11,52,1023" };

export class Header {
  private readonly messages: { kind: number; body: Bytes }[] = [];

  constructor(space: Space, address: number) {
    const prefix = space.claim(address, 16);
    wellFormed(prefix.uint(1) === 1, "object header");
    const declared = prefix.skip(1).uint(2);
    const blocks = [space.claim(address + 16, prefix.skip(4).uint(4))];
    for (const block of blocks) {
      while (block.left) {
        space.count();
        const [kind, length, flags] = [block.uint(2), block.uint(2), block.uint(1)];
        wellFormed(length % 8 === 0 && !(flags & SHARED), "message");
        const body = block.skip(3).take(length);
        this.messages.push({ kind, body });
        if (kind === Kind.continuation) {
          const next = new Cursor(body);
          blocks.push(space.claim(next.uint(8), next.uint(8)));
        }
      }
    }
    wellFormed(this.messages.length === declared, "object header");
  }

  all(kind: number): Cursor[] {
    return this.messages.filter((each) => each.kind === kind).map(({ body }) => new Cursor(body));
  }

  one(kind: number): Cursor | undefined {
    const found = this.all(kind);
    wellFormed(found.length <= 1, "object header, which repeats a message");
    return found[0];
  }
}

/** `name` is NumPy's for a plain little-endian number, or "text", "variable text" or "other". */
export interface Datatype {
  name: string;
  size: number;
}

export function datatype(body: Cursor): Datatype {
  const [kind, bits, size] = [body.uint(1) - VERSION_1, body.uint(3), body.uint(4)];
  const isPlain = () => body.uint(2) === 0 && body.uint(2) === 8 * size;
  let name = "other";
  if (kind === 0 && !(bits & ~SIGNED) && [1, 2, 4, 8].includes(size) && isPlain()) {
    name = `${bits & SIGNED ? "int" : "uint"}${8 * size}`;
  } else if (kind === 1 && (bits & 0xff) === IMPLIED_ONE && isPlain()) {
    const [exponent, exponentSize, mantissa, mantissaSize] = body.uints(4, 1);
    const fields = [bits >> 8, exponent, exponentSize, mantissaSize, body.uint(4)];
    if (mantissa === 0 && fields.join() === IEEE[size]) name = `float${8 * size}`;
  } else if (kind === 3) name = "text";
  else if (kind === 9 && (bits & 15) === 1) name = "variable text";
  return { name, size };
}

export function dataspace(body: Cursor): { shape: number[]; isFixed: boolean } {
  const [version, axes, hasLimits] = body.uints(3, 1);
  wellFormed(version === 1 && axes <= MOST_AXES, "dataspace");
  const shape = body.skip(5).uints(axes, 8);
  return { shape, isFixed: !(hasLimits & 1) || shape.every((length) => length === body.uint(8)) };
}

/** The filters' numbers, in the order in which the writer applied them. */
export function filters(body: Cursor | undefined, member: string, type: Datatype): number[] {
  if (!body) return [];
  const [version, count] = body.uints(2, 1);
  wellFormed(version === 1, "filter list");
  body.skip(6);
  let allowed = FILTER_ORDER;
  return Array.from({ length: count }, () => {
    const [filter, nameLength, , parameters] = body.uints(4, 2);
    must(allowed.includes(filter), "filters", member, "uses a filter that is not allowed there");
    allowed = allowed.slice(allowed.indexOf(filter) + 1);
    body.take(nameLength, 8);
    const values = new Cursor(body.take(4 * parameters, 8));
    const shufflesNumbers = filter === Filter.shuffle && /int|float/.test(type.name);
    wellFormed(!shufflesNumbers || values.uint(4) === type.size, "shuffle filter");
    return filter;
  });
}
