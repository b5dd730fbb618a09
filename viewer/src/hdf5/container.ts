/** The part of HDF5 that the spec's "Container" allows: the superblock, and the groups below it. */

import { must } from "../errors";
import { type Attribute, attributes } from "./attributes";
import { type Bytes, Cursor, Space, text, UNDEFINED, wellFormed } from "./bytes";
import { type Dataset, dataset } from "./dataset";
import { Header, Kind } from "./messages";
import { leaves, Tree } from "./tree";

const SIGNATURE = [0x89, 0x48, 0x44, 0x46, 0x0d, 0x0a, 0x1a, 0x0a];
const SUPERBLOCK = 96; // bytes
export const LARGEST_FILE = 2 ** 31; // bytes
const LINK = 40; // bytes of an entry in a symbol table
const SOFT_LINK = 2; // an entry's cache type

export function checkSignature(start: Bytes): void {
  const isHdf5 = SIGNATURE.every((byte, at) => start[at] === byte);
  must(isHdf5, "signature", "/", "is not a .fstk file");
}

export class Container {
  private readonly space: Space;
  private readonly root: Header;
  private readonly linked = new Set<number>();

  constructor(bytes: Bytes) {
    checkSignature(bytes);
    must(bytes.length >= SUPERBLOCK, "complete", "/", "is cut short");
    const block = new Cursor(bytes).skip(SIGNATURE.length);
    const versions = block.uints(5, 1); // its own, and those of its parts
    const [addressSize, lengthSize] = block.uints(3, 1);
    const [base, , end, driver, , root] = block.skip(8).uints(6, 8);
    const isOldest = !versions.some(Boolean) && addressSize === 8 && lengthSize === 8;
    must(isOldest && !base && driver === UNDEFINED, "superblock", "/", "has another HDF5 layout");
    must(end <= LARGEST_FILE, "file-size", "/", "is larger than 2 GiB");
    must(end <= bytes.length, "complete", "/", "is cut short");
    this.space = new Space(bytes.subarray(0, end));
    this.space.claim(0, SUPERBLOCK);
    this.root = new Header(this.space, root);
    this.linked.add(root);
  }

  attributes(wanted: string[]): Map<string, Attribute> {
    return attributes(this.space, this.root, wanted);
  }

  /** Check every object in the file. Returns the root's members, with null for a group. */
  survey(): Map<string, Dataset | null> {
    const members = new Map<string, Dataset | null>();
    const groups = [{ group: this.root, owner: "/" }];
    for (const { group, owner } of groups) {
      for (const [name, address] of this.links(group, owner)) {
        const member = group === this.root ? name : owner;
        must(!this.linked.has(address), "links", member, "is a second name for an object");
        this.linked.add(address);
        const header = new Header(this.space, address);
        const isGroup = header.one(Kind.symbolTable) || header.one(Kind.linkInfo);
        if (isGroup) groups.push({ group: header, owner: member });
        const found = isGroup ? null : dataset(this.space, header, member);
        if (group === this.root) members.set(name, found);
      }
    }
    this.space.checkOverlaps();
    return members;
  }

  private links(group: Header, owner: string): [string, number][] {
    const table = group.one(Kind.symbolTable);
    const hasNewLinks = group.one(Kind.linkInfo) || group.all(Kind.link).length;
    must(table && !hasNewLinks, "links", owner, "has links that are not in a symbol table");
    const [tree, heapAddress] = table.uints(2, 8);
    const [size, , start] = this.space.claim(heapAddress, 32).expect("HEAP", 0).skip(3).uints(3, 8);
    const names = this.space.claim(start, size).bytes;
    return leaves(this.space, tree, Tree.group, 8).flatMap(({ address: node }) => {
      const count = this.space.peek(node, 8).expect("SNOD", 1).skip(1).uint(2);
      const entries = this.space.claim(node, 8 + count * LINK).skip(8);
      return Array.from({ length: count }, (): [string, number] => {
        this.space.count();
        const entry = new Cursor(entries.take(LINK));
        const [offset, address] = entry.uints(2, 8);
        wellFormed(offset < size, "link");
        const name = text(names.subarray(offset));
        must(entry.uint(4) !== SOFT_LINK, "links", name, "is a soft link");
        return [name, address];
      });
    });
  }
}
