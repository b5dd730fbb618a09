// Step 5, and O of step 8. Blending puts each layer behind those drawn before it.
uniform sampler2D blurred;
uniform vec2 gridSize;
flat in vec4 cell, layer, kernel;
layout(location = 0) out vec4 light;
layout(location = 1) out vec4 veil;

void main() {
  vec2 texel = clamp(gl_FragCoord.xy / gridSize * cell.zw, vec2(0.5), cell.zw - 0.5);
  light = textureLod(blurred, (cell.xy + texel) / vec2(textureSize(blurred, 0)), 0.0);
  veil = vec4(0.0, 0.0, 0.0, layer.y < -3.0 ? light.a : 0.0);
}
