// Step 4, and the division of step 5.
uniform usampler2D sharp;
uniform vec2 gridSize;
flat in vec4 cell, layer, kernel;
out vec4 blurred; // light and area

const float LEAST_KNOWN = 0.02;
const float BRIGHTEST = 3e4; // within the range of a half float

vec4 sum = vec4(0.0);
float known = 0.0, total = 0.0;

void gather(vec2 centre, float weight) {
  vec2 mirrored = cell.zw - abs(mod(centre, 2.0 * cell.zw) - cell.zw);
  uvec4 planes = texelFetch(sharp, ivec2(cell.xy + mirrored), 0);
  vec2 shares = unpackUnorm2x16(planes.a);
  sum += weight * vec4(uintBitsToFloat(planes.rgb), shares.x);
  known += weight * shares.y;
  total += weight;
}

void main() {
  vec2 centre = floor(gl_FragCoord.xy - cell.xy) + 0.5, texel = layer.zw;
  float radius = kernel.x, edge = kernel.y, outer = (radius + 0.5 * edge) / discScale;
  vec2 shift = kernel.z * radius * (2.0 * centre / cell.zw - 1.0) * gridSize / length(gridSize);
  gather(centre, clamp(0.5 + (radius - discScale * length(shift)) / edge, 1e-6, 1.0));
  for (float y = 0.0; y * texel.y < outer; y++) {
    float last = floor(sqrt(outer * outer - y * y * texel.y * texel.y) / texel.x);
    for (float x = y > 0.0 ? -last : 1.0; x <= last; x++) {
      vec2 weights = weightsAt(vec2(x, y) * texel, shift, radius, edge, layer.y > 0.0);
      gather(centre + vec2(x, y), weights.x);
      gather(centre - vec2(x, y), weights.y);
    }
  }
  blurred = clamp(sum / max(known, LEAST_KNOWN * total), -BRIGHTEST, BRIGHTEST);
}
