/** The measures of step 4's kernel that shaders are given. Lengths are in grid pixels. */

import { clamp } from "../plane";
import type { Kernels, View } from "../scene";

const SOFTEST_BLADES = 0.1; // the softness of a chosen iris with blades, at most
const SUMMED_RADIUS = 5; // above this, a kernel's sum is its area to within a percent
const ANGLES = 60; // over which that area is found

export interface Blur {
  /** The spec's L. */
  radius: number;
  catsEye: number;
  softness: number;
}

export interface Kernel {
  /** The spec's R. */
  radius: number;
  /** The width over which it falls from 1 to 0. */
  edge: number;
}

export class Iris {
  readonly blades: number;
  /** x and y of each side's normal, at the length that gives the polygon a disc's area. */
  readonly normals: number[];
  /** Multiplies the distances in the discs. Under 1, they leave the polygon its corners. */
  readonly discScale: number;
  private readonly softest: number;
  private readonly rays: { x: number; y: number; polygon: number }[];

  constructor(asShot: Kernels, chosen: View["iris"]) {
    const [blades, rotation] = chosen ?? [asShot.blades, asShot.rotation];
    const length = Math.sqrt((blades * Math.tan(Math.PI / blades)) / Math.PI);
    const turn = (count: number, start: number) =>
      Array.from({ length: count }, (_, i) => start + (2 * Math.PI * i) / count);
    this.blades = blades;
    this.normals = turn(blades, rotation).flatMap((a) => [
      length * Math.cos(a),
      length * Math.sin(a),
    ]);
    this.discScale = chosen && blades ? length * Math.cos(Math.PI / blades) : 1;
    this.softest = chosen && blades ? SOFTEST_BLADES : 1;
    this.rays = turn(ANGLES, 0)
      .map((angle) => [Math.cos(angle), Math.sin(angle)])
      .map(([x, y]) => ({ x, y, polygon: this.polygon(x, y) }));
  }

  kernel({ radius, softness }: Blur): Kernel {
    return {
      radius: Math.sqrt(Math.max(radius ** 2 - 0.5, 0)),
      edge: Math.hypot(1, Math.min(softness, this.softest) * radius),
    };
  }

  /** The farthest offset that has any weight. */
  reach({ radius, edge }: Kernel): number {
    return (radius + edge / 2) / this.discScale;
  }

  /** The sum of a kernel's weights over the whole plane, with the spec's e as (ex, ey). */
  sum({ radius, edge }: Kernel, ex: number, ey: number): number {
    if (radius > SUMMED_RADIUS) {
      const [inner, outer] = [radius - edge / Math.sqrt(12), radius + edge / Math.sqrt(12)];
      return (this.area(inner, ex, ey) + this.area(outer, ex, ey)) / 2;
    }
    const reach = Math.floor(this.reach({ radius, edge }));
    let sum = 0;
    for (let y = -reach; y <= reach; y++) {
      for (let x = -reach; x <= reach; x++) {
        const discs = Math.sqrt(x * x + y * y + ex * ex + ey * ey + 2 * Math.abs(x * ex + y * ey));
        sum += clamp(
          0.5 + (radius - Math.max(this.discScale * discs, this.polygon(x, y))) / edge,
          0,
          1,
        );
      }
    }
    return sum;
  }

  private polygon(x: number, y: number): number {
    let most = 0;
    for (let i = 0; i < this.normals.length; i += 2) {
      most = Math.max(most, x * this.normals[i] + y * this.normals[i + 1]);
    }
    return most;
  }

  /** Of the offsets whose ρ is at most `rho`. */
  private area(rho: number, ex: number, ey: number): number {
    const spare = Math.max((rho / this.discScale) ** 2 - ex * ex - ey * ey, 0);
    let sum = 0;
    for (const { x, y, polygon } of this.rays) {
      const along = Math.abs(x * ex + y * ey);
      sum += Math.min(Math.sqrt(along * along + spare) - along, rho / polygon) ** 2;
    }
    return (Math.PI * sum) / ANGLES;
  }
}
