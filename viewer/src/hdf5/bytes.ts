/** Bounded access to a file that may come from anyone. */

import { must } from "../errors";

export type Bytes = Uint8Array<ArrayBuffer>;

/** The address that HDF5 writes for "nowhere", and the length for "unlimited". */
export const UNDEFINED = Number.POSITIVE_INFINITY;
const MOST_STRUCTURES = 100_000; // the rule `file-size`; this also bounds every walk of the file

export function wellFormed(holds: unknown, what: string): asserts holds {
  must(holds, "structure", "/", `has a malformed ${what}`);
}

/** Reads little-endian fields in turn, and never past its end. */
export class Cursor {
  private at = 0;

  constructor(readonly bytes: Bytes) {}

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** The next `length` bytes. What follows them starts at a multiple of `alignment`. */
  take(length: number, alignment = 1): Bytes {
    wellFormed(length <= this.left, "field, which runs past its end");
    const start = this.at;
    this.at = Math.min(start + Math.ceil(length / alignment) * alignment, this.bytes.length);
    return this.bytes.subarray(start, start + length);
  }

  skip(length: number): this {
    this.take(length);
    return this;
  }

  /** An unsigned integer. Past 2⁵³ it is rounded, which leaves it outside every limit. */
  uint(length: number): number {
    const value = this.take(length).reduceRight((sum, byte) => sum * 256 + byte, 0);
    return value >= 2 ** 64 ? UNDEFINED : value;
  }

  uints(count: number, length: number): number[] {
    return Array.from({ length: count }, () => this.uint(length));
  }

  /** Step over a structure's signature, and the byte of version or kind after it. */
  expect(signature: string, byte: number): this {
    const found = String.fromCharCode(...this.take(4));
    wellFormed(found === signature && this.uint(1) === byte, `${signature} structure`);
    return this;
  }
}

/** The file's address space. It remembers which parts are in use, so that none is used twice. */
export class Space {
  private readonly ends = new Map<number, number>();
  private structures = 0;

  constructor(private readonly bytes: Bytes) {}

  peek(address: number, length: number): Cursor {
    wellFormed(address + length <= this.bytes.length, "address, outside the file");
    return new Cursor(this.bytes.subarray(address, address + length));
  }

  claim(address: number, length: number): Cursor {
    const cursor = this.peek(address, length);
    wellFormed(!this.ends.has(address), "structure, which is used twice");
    this.ends.set(address, address + length);
    this.count();
    return cursor;
  }

  count(): void {
    this.checkCount(++this.structures);
  }

  checkCount(structures: number): void {
    must(structures <= MOST_STRUCTURES, "file-size", "/", "has too many HDF5 structures");
  }

  checkOverlaps(): void {
    let reached = 0;
    for (const [start, end] of [...this.ends].sort(([a], [b]) => a - b)) {
      wellFormed(start >= reached, "structure, which overlaps another");
      reached = end;
    }
  }
}

const LONGEST_TEXT = 256; // bytes: far more than any name or attribute that the format defines

/** A string up to its first NUL. */
export function text(bytes: Bytes): string {
  return new TextDecoder().decode(bytes.subarray(0, LONGEST_TEXT)).split("\0")[0];
}

export function product(lengths: readonly number[]): number {
  return lengths.reduce((all, length) => all * length, 1);
}
