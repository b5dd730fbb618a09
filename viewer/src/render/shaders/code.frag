// Steps 6 and 7, and the other colours that step 8 needs as codes.
uniform sampler2D light, open, backdrop;
uniform sampler2D codes; // by the square root of radiance, which spaces them about evenly
layout(location = 0) out vec4 view;   // V and O
layout(location = 1) out vec4 whole;  // V0, and c or else 0
layout(location = 2) out vec4 behind; // G or else V0, and r; a lamp's G is near enough its stored white

const float LEAST_COVER = 0.3;
const float WIDEST = 1e4; // within the range of a half float

vec3 coded(vec3 radiance) {
  vec3 root = sqrt(max(radiance, 0.0));
  return vec3(lookUp(codes, root.r).r, lookUp(codes, root.g).r, lookUp(codes, root.b).r);
}

// The r of step 8 without a matte.
float nearestRadius() {
  vec2 nearest = vec2(1e9); // place and radius
  ivec2 pixel;
  for (int i = 0; i < 9; i++) {
    if (!neighbour(i, pixel)) continue;
    vec4 both = texelFetch(places, pixel, 0);
    bool isThin = isDual(both) && texelFetch(front, pixel, 0).a <= LEAST_COVER;
    vec2 surface = isThin ? both.yw : both.xz;
    if (surface.x < nearest.x) nearest = surface;
  }
  return min(abs(nearest.y), WIDEST);
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 near = texelFetch(front, pixel, 0), far = texelFetch(back, pixel, 0);
  whole = vec4(coded(mix(far.rgb, near.rgb, near.a)), near.a * far.a);
  behind = vec4(far.a > 0.0 ? coded(far.rgb) : whole.rgb, nearestRadius());

  vec4 layers = texelFetch(light, pixel, 0);
  view.rgb = coded(layers.rgb + layers.a * texelFetch(backdrop, pixel, 0).rgb);
  view.a = texelFetch(open, pixel, 0).a;
  if (highlights != 1.0) {
    vec3 changed = coded(mix(gained(far.rgb), gained(near.rgb), near.a));
    view.rgb -= view.a * exp(-0.95 * behind.a * behind.a) * (changed - whole.rgb);
  }
}
