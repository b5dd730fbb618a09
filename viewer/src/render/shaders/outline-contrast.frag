// Outlines: the near side less the far side.
out vec4 contrast; // Delta, and c

vec4 nearSide(ivec2 pixel) {
  vec4 both = texelFetch(whole, pixel, 0);
  if (both.a == 0.0) return vec4(0.0);
  return both.a * vec4(both.rgb - (1.0 - both.a) * texelFetch(behind, pixel, 0).rgb, both.a);
}

void main() {
  vec4 sums = vec4(0.0), both = own(whole);
  ivec2 pixel;
  for (int i = 0; i < 9; i++) {
    if (neighbour(i, pixel)) sums += nearSide(pixel);
  }
  vec3 near = unmix(nearSide(ivec2(gl_FragCoord.xy)), sums, both.rgb);
  contrast = vec4(near - own(behind).rgb, both.a);
}
