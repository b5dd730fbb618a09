// Step 5, and O of step 8. Blending puts each layer or lamp behind those drawn before it.
uniform sampler2D blurred;
uniform vec2 gridSize;
flat in vec4 cell, layer, kernel; // of a lamp, these are as in lamps.ts
layout(location = 0) out vec4 light;
layout(location = 1) out vec4 veil;

void main() {
  if (kernel.w > 0.0) {
    float weight = weightsAt(cell.xy - gl_FragCoord.xy, cell.zw, kernel.x, kernel.y, layer.w > 0.0).x;
    light = vec4(weight * layer.rgb, 0.0);
    veil = vec4(0.0);
    return;
  }
  vec2 texel = clamp(gl_FragCoord.xy / gridSize * cell.zw, vec2(0.5), cell.zw - 0.5);
  light = textureLod(blurred, (cell.xy + texel) / vec2(textureSize(blurred, 0)), 0.0);
  veil = vec4(0.0, 0.0, 0.0, layer.y < -3.0 ? light.a : 0.0);
}
