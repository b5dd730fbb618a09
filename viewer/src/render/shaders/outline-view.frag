// Outlines: the grid's view enlarged, with the detail blurred by a small disc.
uniform sampler2D view, covered, discs, detail;

// Both of the spec's filters make (1, 2, 3, 4, 3, 2, 1) / 16, which is four taps between pixels.
const vec4 OFFSETS = vec4(-7.0 / 3.0, -0.6, 0.6, 7.0 / 3.0);
const vec4 WEIGHTS = vec4(3.0, 5.0, 5.0, 3.0) / 16.0;

void main() {
  vec3 code = enlarged(view).rgb, disc = enlarged(discs).xyz;
  if (disc.z > 0.0) {
    vec3 d0 = texelFetch(detail, ivec2(here()), 0).rgb, d1 = d0, d2 = vec3(0.0);
    if (disc.x > 0.0) d1 = softened(detail);
    for (int y = 0; y < 4 && disc.y > 0.0; y++) {
      for (int x = 0; x < 4; x++) {
        d2 += WEIGHTS[x] * WEIGHTS[y] * beside(detail, OFFSETS[x], OFFSETS[y]).rgb;
      }
    }
    code += (d0 + disc.x * (d1 - d0) + disc.y * (d2 - d1)) * 1023.0 / 511.0 - 1.0;
  }
  show(code + noiseOf(enlarged(covered).a));
}
