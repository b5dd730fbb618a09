// Step 8 without a matte: its terms on the grid.
uniform bool restoresDetail;
layout(location = 0) out vec4 base;    // V - M V0, and M
layout(location = 1) out vec2 weights; // of the finest detail, and of the noise

const float LEAST_COVER = 0.3;

void main() {
  vec2 nearest = vec2(1e9); // place and radius
  ivec2 pixel;
  for (int i = 0; i < 9; i++) {
    if (!neighbour(i, pixel)) continue;
    vec4 both = texelFetch(places, pixel, 0);
    bool isThin = isDual(both) && texelFetch(whole, pixel, 0).a <= LEAST_COVER;
    vec2 surface = isThin ? both.yw : both.xz;
    if (surface.x < nearest.x) nearest = surface;
  }
  vec4 shown = own(view);
  float r2 = nearest.y * nearest.y;
  float kept = restoresDetail ? shown.a * exp(-0.95 * r2) : 0.0;
  base = vec4(shown.rgb - kept * own(whole).rgb, kept);
  weights.x = enlargement > 1.0 ? shown.a * exp(-0.3 * enlargement * enlargement * r2) : kept;
  weights.y = noiseStrength(shown, nearest.y);
}
