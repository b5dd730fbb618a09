// What both kinds of step 8 read on the grid, and the strength of step 9.
uniform sampler2D view, whole, behind, grain;
uniform float enlargement; // s
uniform float grainSpread; // from a squared radius to how far blur thins the picture's own noise

vec4 own(sampler2D plane) {
  return texelFetch(plane, ivec2(gl_FragCoord.xy), 0);
}

float grey(vec3 code) {
  return dot(code, vec3(0.299, 0.587, 0.114));
}

float noiseStrength(vec4 shown, float radius) {
  float left = shown.a * shown.a / (1.0 + grainSpread * radius * radius);
  return lookUp(grain, grey(shown.rgb)).r * sqrt(max(0.64 - left, 0.0));
}

// From a pixel's own w x and w squared, and their sums over its neighbourhood.
vec3 unmix(vec4 pixel, vec4 sums, vec3 fallback) {
  vec3 around = (sums.rgb + 0.001 * fallback) / (sums.a + 0.001);
  return (pixel.rgb + 0.02 * around) / (pixel.a + 0.02);
}
