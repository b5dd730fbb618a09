// Step 8 without a matte: its terms on the grid.
uniform bool restoresDetail;
layout(location = 0) out vec4 base;    // V - M V0, and M
layout(location = 1) out vec2 weights; // of the finest detail, and of the noise

void main() {
  vec4 shown = own(view);
  float radius = own(behind).a, r2 = radius * radius;
  float kept = restoresDetail ? shown.a * exp(-0.95 * r2) : 0.0;
  base = vec4(shown.rgb - kept * own(whole).rgb, kept);
  weights.x = enlargement > 1.0 ? shown.a * exp(-0.3 * enlargement * enlargement * r2) : kept;
  weights.y = noiseStrength(shown, radius);
}
