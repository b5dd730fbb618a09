/** From a dataset's chunks to its bytes, row-major. */

import { must } from "../errors";
import { type Bytes, product } from "./bytes";
import type { Chunk, Dataset } from "./dataset";
import { Filter } from "./messages";

const LARGEST_CHUNK = 64 * 2 ** 20; // bytes
const BEST_RATIO = 1032; // deflate cannot shrink anything by more
const MOUTHFUL = 16_384; // bytes fed at a time: a browser inflates all that it is given at once
const WRONG_SIZE = "has a chunk that does not unpack to its declared size";

/** The rules that can be checked before anything is allocated. */
export function checkStorage({ name, type, shape, isPlain, chunkShape, chunks }: Dataset): void {
  must(isPlain, "storage", name, "is compact, or has a shape that may grow");
  const sides = chunkShape ?? shape;
  const size = product(sides) * type.size;
  must(!chunkShape || size <= LARGEST_CHUNK, "chunk-size", name, "has chunks of over 64 MiB");
  const needed = product(shape.map((length, axis) => Math.ceil(length / sides[axis])));
  must(chunks.length === needed, "written", name, "is not wholly stored");
  const canFill = ({ bytes, filters }: Chunk) =>
    bytes.length * (filters.includes(Filter.gzip) ? BEST_RATIO : 1) >= size;
  must(chunks.every(canFill), "chunk-data", name, WRONG_SIZE);
}

export async function unpack({ name, type, shape, chunkShape, chunks }: Dataset): Promise<Bytes> {
  const sides = chunkShape ?? shape;
  const size = product(sides) * type.size;
  const whole = new Uint8Array(product(shape) * type.size);
  for (const { origin, bytes, filters } of chunks) {
    // The checksum is stronger than fletcher32, whose four bytes are only dropped.
    let data: Bytes | null = filters.includes(Filter.fletcher32) ? bytes.subarray(0, -4) : bytes;
    if (filters.includes(Filter.gzip)) data = await inflate(data, size);
    must(data?.length === size, "chunk-data", name, WRONG_SIZE);
    if (filters.includes(Filter.shuffle)) data = unshuffle(data, type.size);
    place(data, sides, origin, whole, shape, type.size);
  }
  return whole;
}

/** Null if the stream is damaged, or holds more than `most` bytes. */
async function inflate(packed: Bytes, most: number): Promise<Bytes | null> {
  let fed = 0;
  const source = new ReadableStream<BufferSource>({
    pull(controller) {
      if (fed < packed.length) controller.enqueue(packed.slice(fed, fed + MOUTHFUL));
      else controller.close();
      fed += MOUTHFUL;
    },
  });
  const reader = source.pipeThrough(new DecompressionStream("deflate")).getReader();
  const inflated = new Uint8Array(most);
  let length = 0;
  try {
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      inflated.set(part.value, length); // throws where it would not fit
      length += part.value.length;
    }
  } catch {
    await reader.cancel().catch(() => {});
    return null;
  }
  return inflated.subarray(0, length);
}

function unshuffle(shuffled: Bytes, elementSize: number): Bytes {
  if (elementSize === 1) return shuffled;
  const bytes = new Uint8Array(shuffled.length);
  let from = 0;
  for (let byte = 0; byte < elementSize; byte++) {
    for (let to = byte; to < bytes.length; to += elementSize) bytes[to] = shuffled[from++];
  }
  return bytes;
}

/** Copy a chunk to its place in the whole, without what overhangs. */
function place(
  chunk: Bytes,
  sides: number[],
  origin: number[],
  whole: Bytes,
  shape: number[],
  elementSize: number,
): void {
  const strides = (lengths: number[]) =>
    lengths.map((_, axis) => product(lengths.slice(axis + 1)) * elementSize);
  const [fromStrides, toStrides] = [strides(sides), strides(shape)];
  // Axes after this one are whole in the chunk, so they are copied in one piece.
  let last = shape.length - 1;
  while (last > 0 && sides[last] === shape[last]) last--;
  const copy = (axis: number, from: number, base: number): void => {
    const count = Math.min(sides[axis], shape[axis] - origin[axis]);
    const to = base + origin[axis] * toStrides[axis];
    if (axis === last) whole.set(chunk.subarray(from, from + count * fromStrides[axis]), to);
    else
      for (let i = 0; i < count; i++) {
        copy(axis + 1, from + i * fromStrides[axis], to + i * toStrides[axis]);
      }
  };
  copy(0, 0, 0);
}
