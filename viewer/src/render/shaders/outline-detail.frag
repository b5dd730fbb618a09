// Outlines: D0, at the canvas's size.
uniform sampler2D contrast, farSide, nearSide, covered, picture;
uniform sampler2D matte; // alpha where it is stored, and the share of the pixel where it is
uniform vec2 targetSize;
out vec4 detail; // in ten bits, with 511 for 0

void main() {
  vec2 at = gl_FragCoord.xy / targetSize;
  vec4 far = textureLod(farSide, at, 0.0), near = textureLod(nearSide, at, 0.0);
  vec3 d0 = vec3(0.0);
  if (near.a + far.a > 0.0) {
    vec4 delta = textureLod(contrast, at, 0.0);
    vec2 stored = texelFetch(matte, ivec2(gl_FragCoord.xy), 0).xy;
    float alpha = stored.x + (1.0 - stored.y) * delta.a;
    vec3 rest = texelFetch(picture, ivec2(gl_FragCoord.xy), 0).rgb - far.rgb - alpha * delta.rgb;
    d0 = mix(far.a, near.a, min(4.0 * alpha, 1.0)) * rest;
    d0 += alpha * near.rgb - textureLod(covered, at, 0.0).rgb;
  }
  detail = vec4((d0 + 1.0) * 511.0 / 1023.0, 1.0);
}
