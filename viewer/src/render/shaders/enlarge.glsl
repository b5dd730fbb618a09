// What both kinds of step 8 do at the canvas's size, and the noise of step 9.
uniform sampler2D noise;

vec4 beside(sampler2D plane, float right, float down) {
  return textureLod(plane, (here() + vec2(right, down)) / targetSize, 0.0);
}

vec4 enlarged(sampler2D plane) {
  return beside(plane, 0.0, 0.0);
}

// Four taps between pixels make the filter (1, 2, 1) / 4 on both axes.
vec3 softened(sampler2D plane) {
  vec4 above = beside(plane, -0.5, -0.5) + beside(plane, 0.5, -0.5);
  return 0.25 * (above + beside(plane, -0.5, 0.5) + beside(plane, 0.5, 0.5)).rgb;
}

float noiseOf(float strength) {
  return strength > 0.0 ? strength * texelFetch(noise, ivec2(here()) & 511, 0).r : 0.0;
}
