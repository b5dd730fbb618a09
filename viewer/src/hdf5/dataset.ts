/** What a dataset declares and where its bytes lie. Nothing is unpacked here. */

import { must } from "../errors";
import { type Bytes, type Cursor, product, type Space, UNDEFINED, wellFormed } from "./bytes";
import { type Datatype, dataspace, datatype, filters, type Header, Kind } from "./messages";
import { leaves, Tree } from "./tree";

const Layout = { compact: 0, contiguous: 1, chunked: 2, virtual: 3 } as const;

export interface Chunk {
  origin: number[];
  bytes: Bytes;
  filters: number[];
}

export interface Dataset {
  name: string;
  type: Datatype;
  shape: number[];
  /** Whether the shape is fixed, and the storage contiguous or chunked. */
  isPlain: boolean;
  /** Absent if the storage is contiguous, which counts as one chunk. */
  chunkShape?: number[];
  chunks: Chunk[];
}

export function dataset(space: Space, header: Header, name: string): Dataset {
  must(!header.one(Kind.externalFiles), "external-storage", name, "is kept in another file");
  const [layout, typeBody, shapeBody] = [Kind.layout, Kind.datatype, Kind.dataspace].map((kind) =>
    header.one(kind),
  );
  wellFormed(layout && typeBody && shapeBody, "dataset");
  const [version, storage] = layout.uints(2, 1);
  must(storage !== Layout.virtual, "virtual", name, "is a virtual dataset");
  wellFormed(version === 3 && storage <= Layout.chunked, "layout");
  wellFormed((header.one(Kind.fillValue)?.uint(1) ?? 2) === 2, "fill value");
  const type = datatype(typeBody);
  const { shape, isFixed } = dataspace(shapeBody);
  const applied = filters(header.one(Kind.filters), name, type);
  const declared = { name, type, shape, isPlain: isFixed && storage !== Layout.compact };
  if (storage === Layout.chunked)
    return { ...declared, ...chunked(space, layout, declared, applied) };

  wellFormed(!applied.length, "dataset, which has filters but no chunks");
  const address = storage === Layout.contiguous ? layout.uint(8) : UNDEFINED;
  if (address === UNDEFINED) return { ...declared, chunks: [] };
  const { bytes } = space.claim(address, layout.uint(8));
  return { ...declared, chunks: [{ origin: shape.map(() => 0), bytes, filters: [] }] };
}

function chunked(
  space: Space,
  layout: Cursor,
  { shape, type }: Pick<Dataset, "shape" | "type">,
  applied: number[],
): Pick<Dataset, "chunkShape" | "chunks"> {
  const axes = layout.uint(1) - 1; // HDF5 counts the element's bytes as one more
  wellFormed(axes === shape.length, "layout");
  const root = layout.uint(8);
  const chunkShape = layout.uints(axes, 4);
  wellFormed(product(chunkShape) > 0 && layout.uint(4) === type.size, "layout");
  const entries = root === UNDEFINED ? [] : leaves(space, root, Tree.chunks, 16 + 8 * axes);
  const origins = new Set<string>();
  const chunks = entries.map(({ key, address }) => {
    const [length, skipped] = key.uints(2, 4);
    const origin = key.uints(axes, 8);
    const fits = origin.every((at, axis) => at < shape[axis] && at % chunkShape[axis] === 0);
    wellFormed(fits && !origins.has(origin.join()), "chunk index");
    origins.add(origin.join());
    const filters = applied.filter((_, place) => !(skipped & (1 << place)));
    return { origin, bytes: space.claim(address, length).bytes, filters };
  });
  return { chunkShape, chunks };
}
