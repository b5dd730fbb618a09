/** The spec's "Checksum". Browsers withhold their own SHA-256 from pages on plain HTTP. */

import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { must } from "../errors";
import type { Bytes } from "../hdf5/bytes";
import { type Attributes, CHECKSUMS, type Declared, NUMBERS } from "./members";

export interface Covered {
  type: string;
  shape: number[];
  bytes: Bytes;
}

export function checkChecksums(
  attributes: Attributes,
  declared: Declared,
  datasets: Map<string, Covered>,
): void {
  const members = new Map(datasets);
  for (const name of Object.keys(NUMBERS) as (keyof typeof NUMBERS)[]) {
    const [value, isReal] = [declared[name], NUMBERS[name] === "real"];
    const { buffer } = isReal ? Float64Array.of(value) : BigInt64Array.of(BigInt(value));
    const type = isReal ? "float64" : "int64";
    members.set(name, { type, shape: [1], bytes: new Uint8Array(buffer) });
  }
  for (const [checksum, covers] of Object.entries(CHECKSUMS)) {
    const own = [...members].filter(([name]) => covers.includes(name));
    const stored = attributes.get(checksum);
    const matches = own.length ? stored?.value === digest(own) : !stored;
    must(
      matches,
      "checksum",
      checksum,
      stored ? "does not match, so the file is damaged" : "is missing",
    );
  }
}

function digest(members: [string, Covered][]): string {
  const hash = sha256.create();
  for (const [name, { type, shape, bytes }] of members.sort(([a], [b]) => (a < b ? -1 : 1))) {
    hash.update(new TextEncoder().encode(`${name} ${type} ${shape.join(" ")}\n`)).update(bytes);
  }
  return bytesToHex(hash.digest());
}
