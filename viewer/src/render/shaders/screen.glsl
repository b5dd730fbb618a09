// From the picture's codes to the canvas's, as in colour.ts.
uniform bool convertsColour;
uniform sampler2D curves;
uniform mat3 primaries;
uniform vec2 targetSize;
out vec4 shown;

// This fragment's centre, from the top left.
vec2 here() {
  return vec2(gl_FragCoord.x, targetSize.y - gl_FragCoord.y);
}

void show(vec3 code) {
  if (convertsColour) {
    vec3 own = vec3(lookUp(curves, code.r).r, lookUp(curves, code.g).g, lookUp(curves, code.b).b);
    vec3 linear = clamp(primaries * (own * own), 0.0, 1.0);
    code = mix(12.92 * linear, 1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, linear));
  }
  shown = vec4(code, 1.0);
}
