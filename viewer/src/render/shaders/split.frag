// Step 3: a layer's light, area and known share, as means over each of its texels.
uniform vec2 gridSize;
uniform float lampThreshold;
flat in vec4 cell, layer, kernel;
out uvec4 planes; // the bits of the light, then area and known in 16 bits each

// A surface's radiance, less what is drawn apart if it is a lamp.
vec3 radianceOf(vec4 surface) {
  vec3 radiance = gained(surface.rgb);
  float largest = max(radiance.r, max(radiance.g, radiance.b));
  return surface.a >= 0.5 && largest > lampThreshold ? radiance * (lampThreshold / largest) : radiance;
}

void main() {
  vec2 span = gridSize / cell.zw;
  vec2 start = floor(gl_FragCoord.xy - cell.xy) * span;
  vec2 end = min(start + span, gridSize);
  vec3 light = vec3(0.0);
  float area = 0.0, known = 0.0;
  for (float y = floor(start.y); y < end.y; y++) {
    for (float x = floor(start.x); x < end.x; x++) {
      ivec2 pixel = ivec2(x, y);
      vec2 offsets = texelFetch(places, pixel, 0).xy - layer.x;
      vec2 overlap = min(end, vec2(x, y) + 1.0) - max(start, vec2(x, y));
      vec2 weights = vec2(overlap.x * overlap.y, 0.0); // of the front and the back
      vec2 shares = max(1.0 - abs(offsets), 0.0);
      if (shares.x > 0.0 || offsets.y > -1.0) {
        vec4 near = texelFetch(front, pixel, 0);
        weights = weights.x * vec2(near.a, 1.0 - near.a * clamp(2.0 + offsets.x, 0.0, 1.0));
        light += weights.x * shares.x * radianceOf(near);
        if (shares.y > 0.0) light += weights.y * shares.y * radianceOf(texelFetch(back, pixel, 0));
      }
      area += dot(weights, shares);
      known += dot(weights, clamp(1.0 + offsets, 0.0, 1.0));
    }
  }
  float pixels = span.x * span.y;
  planes = uvec4(floatBitsToUint(light / pixels), packUnorm2x16(vec2(area, known) / pixels));
}
