// Steps 6 and 7, and the terms of steps 8 and 9 that lie on the grid.
uniform sampler2D light, open, backdrop;
uniform sampler2D codes; // by the square root of radiance, which spaces them about evenly
uniform sampler2D grain;
uniform float enlargement;  // s of step 8
uniform float grainSpread;  // from a squared radius to how far blur thins the picture's own noise
uniform bool restoresDetail;
layout(location = 0) out vec4 base;    // V - M V0, and M
layout(location = 1) out vec2 weights; // of the finest detail, and of the noise

vec3 coded(vec3 radiance) {
  vec3 root = sqrt(max(radiance, 0.0));
  return vec3(lookUp(codes, root.r).r, lookUp(codes, root.g).r, lookUp(codes, root.b).r);
}

float nearestRadius(ivec2 pixel) {
  vec2 nearest = vec2(1e9);
  for (int y = -1; y <= 1; y++) {
    for (int x = -1; x <= 1; x++) {
      ivec2 neighbour = clamp(pixel + ivec2(x, y), ivec2(0), textureSize(places, 0) - 1);
      vec2 surface = texelFetch(places, neighbour, 0).zw;
      if (surface.x < nearest.x) nearest = surface;
    }
  }
  return nearest.y;
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 layers = texelFetch(light, pixel, 0);
  vec3 view = coded(layers.rgb + layers.a * texelFetch(backdrop, pixel, 0).rgb);
  float clear = texelFetch(open, pixel, 0).a, radius = nearestRadius(pixel), r2 = radius * radius;

  float kept = restoresDetail ? clear * exp(-0.95 * r2) : 0.0;
  vec4 near = texelFetch(front, pixel, 0);
  vec3 sharp = coded(mix(gained(texelFetch(back, pixel, 0).rgb), gained(near.rgb), near.a));
  base = vec4(view - kept * sharp, kept);

  float strength = lookUp(grain, dot(view, vec3(0.299, 0.587, 0.114))).r;
  weights.x = enlargement > 1.0 ? clear * exp(-0.3 * enlargement * enlargement * r2) : kept;
  weights.y = strength * sqrt(max(0.64 - clear * clear / (1.0 + grainSpread * r2), 0.0));
}
