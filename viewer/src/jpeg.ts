/** JPEG streams: their segments, and their pixels by the browser's decoder. */

import { concatBytes } from "@noble/hashes/utils.js";
import { FormatError, must } from "./errors";
import type { Bytes } from "./hdf5/bytes";
import type { Pixels, Size } from "./plane";

const Marker = { sof0: 0xc0, sof1: 0xc1, soi: 0xd8, eoi: 0xd9, sos: 0xda, app1: 0xe1, app2: 0xe2 };
const NOT_FRAMES = [0xc4, 0xc8]; // of the markers C0 to CF; CC is for arithmetic coding
const MOST_SEGMENTS = 255;
const STRIP = 2 ** 21; // pixels copied at a time, which keeps the canvas for it small
const PROFILE_PART = 65_519; // bytes of a profile in one segment

interface Segment {
  marker: number;
  bytes: Bytes;
}

/** The segments after SOI. The last is the scan's header with all that follows it. */
function segments(stream: Bytes, member: string): Segment[] {
  const check = (holds: boolean) => must(holds, "jpeg", member, "is not a whole JPEG stream");
  const isMarker = (at: number, marker: number) => stream[at] === 0xff && stream[at + 1] === marker;
  check(isMarker(0, Marker.soi) && isMarker(stream.length - 2, Marker.eoi));
  const found: Segment[] = [];
  for (let at = 2; ; ) {
    const [marker, length] = [stream[at + 1], 256 * stream[at + 2] + stream[at + 3]];
    const hasLength = marker >= 0xc0 && marker < 0xff && (marker < 0xd0 || marker > Marker.eoi);
    check(stream[at] === 0xff && hasLength && length >= 2 && found.length < MOST_SEGMENTS);
    if (marker === Marker.sos) return [...found, { marker, bytes: stream.subarray(at) }];
    found.push({ marker, bytes: stream.subarray(at, at + 2 + length) });
    at += 2 + length;
  }
}

/** The size in a stream's header, which must be of the one kind that the format allows. */
export function jpegSize(stream: Bytes, member: string): Size {
  const all = segments(stream, member);
  const frames = all.filter(({ marker }) => marker >> 4 === 0xc && !NOT_FRAMES.includes(marker));
  must(frames.length === 1 && frames[0].marker <= Marker.sof1, "jpeg", member, "is not sequential");
  const [frame, scan] = [frames[0].bytes, all[all.length - 1].bytes];
  const isColour = frame[4] === 8 && frame[9] === 3 && scan[4] === 3;
  must(isColour, "jpeg", member, "does not have three interleaved components of 8 bits");
  return { height: 256 * frame[5] + frame[6], width: 256 * frame[7] + frame[8] };
}

/** The stream without EXIF, and with this colour profile or none in place of its own. */
export function withProfile(stream: Bytes, profile: Bytes = new Uint8Array()): Blob {
  const count = Math.ceil(profile.length / PROFILE_PART);
  const parts = Array.from({ length: count }, (_, index) => {
    const part = profile.subarray(index * PROFILE_PART, (index + 1) * PROFILE_PART);
    const length = part.length + 16;
    const head = Uint8Array.of(0xff, Marker.app2, length >> 8, length & 255);
    return [head, new TextEncoder().encode("ICC_PROFILE\0"), Uint8Array.of(index + 1, count), part];
  });
  const kept = segments(stream, "/")
    .filter(({ marker }) => marker !== Marker.app1 && marker !== Marker.app2)
    .map(({ bytes }) => bytes);
  const [first, ...rest] = kept; // JFIF's segment has to stay first
  // In one piece, since Firefox does not decode a blob whose first piece is short.
  const whole = concatBytes(stream.subarray(0, 2), first, ...parts.flat(), ...rest) as Bytes;
  return new Blob([whole], { type: "image/jpeg" });
}

/** The codes as stored, at this size. The browser sees no orientation or profile to apply. */
export async function decode(stream: Bytes, member: string, size: Size): Promise<Pixels> {
  const { width, height } = size;
  const stored = jpegSize(stream, member);
  const isWhole = stored.width === width && stored.height === height;
  const options = isWhole ? {} : { resizeWidth: width, resizeHeight: height };
  const bitmap = await createImageBitmap(withProfile(stream), {
    ...options,
    resizeQuality: "high",
  }).catch(() => {
    throw new FormatError("jpeg", member, "does not decode");
  });
  try {
    const rows = Math.min(height, Math.ceil(STRIP / width));
    const context = new OffscreenCanvas(width, rows).getContext("2d", { willReadFrequently: true });
    if (!context) throw new RangeError("no memory is left for a canvas");
    const data = new Uint8Array(3 * width * height);
    for (let top = 0, to = 0; top < height; top += rows) {
      context.clearRect(0, 0, width, rows);
      context.drawImage(bitmap, 0, -top);
      const strip = context.getImageData(0, 0, width, Math.min(rows, height - top)).data;
      must(strip[strip.length - 1], "jpeg", member, "does not decode"); // what is lost is clear
      for (let from = 0; from < strip.length; from += 4) {
        data[to++] = strip[from];
        data[to++] = strip[from + 1];
        data[to++] = strip[from + 2];
      }
    }
    return { width, height, data };
  } finally {
    bitmap.close();
  }
}
