// The surfaces of the grid, as in surfaces.ts.
uniform sampler2D front, back;
uniform float highlights;

// A surface's radiance under the view's gain for highlights.
vec3 gained(vec3 radiance) {
  if (highlights <= 1.0) return radiance + (highlights - 1.0) * max(radiance - 1.0, 0.0);
  float largest = max(radiance.r, max(radiance.g, radiance.b));
  return radiance * (1.0 + (highlights - 1.0) * clamp((largest - 0.8) / 0.2, 0.0, 1.0));
}
