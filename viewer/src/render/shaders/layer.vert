// A part of one layer, on its sheet or over the grid. Or a lamp, over the grid.
layout(location = 0) in vec3 vertex; // x and y in texels, and the layer's number or -1 less the lamp's
uniform vec4 cells[48];   // left, top, width and height on the sheet
uniform vec4 layers[48];  // place, rung, and the width and height of a texel in grid pixels
uniform vec4 kernels[48]; // radius and width of the edge in grid pixels, and cat's eye
uniform sampler2D lamps;
uniform vec2 targetSize;
uniform bool onSheet;
flat out vec4 cell, layer, kernel;

void main() {
  int index = int(vertex.z);
  vec2 share = vertex.xy / targetSize;
  if (index < 0) {
    cell = texelFetch(lamps, ivec2(0, -1 - index), 0);
    layer = texelFetch(lamps, ivec2(1, -1 - index), 0);
    kernel = texelFetch(lamps, ivec2(2, -1 - index), 0);
  } else {
    cell = cells[index];
    layer = layers[index];
    kernel = kernels[index];
    share = onSheet ? share + cell.xy / targetSize : vertex.xy / cell.zw;
  }
  gl_Position = vec4(2.0 * share - 1.0, 0.0, 1.0);
}
