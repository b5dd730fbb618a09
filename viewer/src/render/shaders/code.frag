// Steps 6 and 7, and the other colours that step 8 needs as codes.
uniform sampler2D light, open, backdrop;
uniform sampler2D codes; // by the square root of radiance, which spaces them about evenly
layout(location = 0) out vec4 view;   // V and O
layout(location = 1) out vec4 whole;  // V0, and c or else 0
layout(location = 2) out vec4 behind; // G, or else V0

vec3 coded(vec3 radiance) {
  vec3 root = sqrt(max(radiance, 0.0));
  return vec3(lookUp(codes, root.r).r, lookUp(codes, root.g).r, lookUp(codes, root.b).r);
}

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 layers = texelFetch(light, pixel, 0);
  view.rgb = coded(layers.rgb + layers.a * texelFetch(backdrop, pixel, 0).rgb);
  view.a = texelFetch(open, pixel, 0).a;
  vec4 near = texelFetch(front, pixel, 0), far = texelFetch(back, pixel, 0);
  whole = behind = vec4(coded(mix(gained(far.rgb), gained(near.rgb), near.a)), near.a * far.a);
  if (far.a > 0.0) behind.rgb = coded(far.rgb);
}
