/** Version 1 B-trees, which index a group's links and a dataset's chunks. */

import { Cursor, type Space, wellFormed } from "./bytes";

export const Tree = { group: 0, chunks: 1 } as const;
const NODE_HEADER = 24; // bytes

/** Every address that the tree's leaves point to, with the key before it. */
export function leaves(
  space: Space,
  root: number,
  kind: number,
  keyLength: number,
): { key: Cursor; address: number }[] {
  const found = [];
  const nodes: { address: number; level?: number }[] = [{ address: root }];
  for (const node of nodes) {
    const header = space.peek(node.address, NODE_HEADER).expect("TREE", kind);
    const [level, count] = [header.uint(1), header.uint(2)];
    wellFormed(level === (node.level ?? level), "B-tree");
    const length = NODE_HEADER + count * (keyLength + 8) + keyLength;
    const entries = space.claim(node.address, length).skip(NODE_HEADER);
    for (let entry = 0; entry < count; entry++) {
      const [key, address] = [new Cursor(entries.take(keyLength)), entries.uint(8)];
      if (level) nodes.push({ address, level: level - 1 });
      else found.push({ key, address });
    }
    space.checkCount(nodes.length + found.length);
  }
  return found;
}
