// Outlines: the other terms on the grid.
uniform sampler2D contrast;
layout(location = 0) out vec4 farSide;  // Q, and K_far
layout(location = 1) out vec4 nearSide; // E, and K_near
layout(location = 2) out vec4 covered;  // c E, and the strength of the noise
layout(location = 3) out vec4 discs;    // the weights of D1 and D2, and g

const float NONE = 1e9;

vec4 shownBehind(ivec2 pixel) {
  vec4 delta = texelFetch(contrast, pixel, 0);
  vec3 light = texelFetch(view, pixel, 0).rgb;
  if (delta.a > 0.0) light -= delta.a * (texelFetch(behind, pixel, 0).rgb + delta.rgb);
  return (1.0 - delta.a) * vec4(light, 1.0 - delta.a);
}

// r_near and r_far.
vec2 radii() {
  vec2 near = vec2(NONE), far = vec2(NONE); // place and radius
  ivec2 pixel;
  for (int i = 0; i < 9; i++) {
    if (!neighbour(i, pixel)) continue;
    vec4 both = texelFetch(places, pixel, 0);
    bool hasBack = isDual(both);
    if (hasBack && both.x < near.x) near = both.xz;
    vec2 other = hasBack ? both.yw : both.xz;
    if (other.x < far.x && !(hasBack && texelFetch(whole, pixel, 0).a == 1.0)) far = other;
  }
  return abs(vec2(near.x < NONE ? near.y : far.y, far.x < NONE ? far.y : near.y));
}

void main() {
  vec4 shown = own(view), delta = own(contrast);
  vec3 g0 = own(behind).rgb, q = own(whole).rgb - delta.a * delta.rgb;
  vec2 both = radii();
  float r = min(both.x, both.y), r2 = r * r;

  float dim = clamp(1.0 - (grey(q) + 0.04) / (grey(shown.rgb) + 0.04), 0.0, 1.0);
  float kept = shown.a * exp(-r2 * r2 / pow(1.4, 4.0)) * max(1.0 - 2.0 * (1.0 - shown.a) * dim, 0.0);
  vec2 m = exp(-0.4 * enlargement * max(both * both - r2, 0.0));
  float halo = delta.a > 0.0 ? min(dot(abs(delta.rgb), vec3(1.0 / 0.9)), 1.0) : 0.0;

  vec3 lost = vec3(0.0);
  if (kept * m.x * (1.0 - m.y) > 1e-4) {
    vec4 sums = vec4(0.0);
    ivec2 pixel;
    for (int i = 0; i < 9; i++) {
      if (neighbour(i, pixel)) sums += shownBehind(pixel);
    }
    lost = (1.0 - m.y) * (g0 - unmix(shownBehind(ivec2(gl_FragCoord.xy)), sums, g0));
  }
  farSide = vec4(q, kept * m.y * (1.0 - (1.0 - m.x) * halo));
  nearSide = kept * m.x * vec4(delta.rgb + lost, 1.0);
  covered = vec4(delta.a * nearSide.rgb, noiseStrength(shown, r));
  float variance = enlargement * enlargement * r2 / 4.0;
  discs = vec4(clamp(vec2(2.0 * variance, 0.5 * variance - 0.25), 0.0, 1.0), kept, 0.0);
}
