// A part of one layer, on its sheet or over the grid.
layout(location = 0) in vec3 vertex; // x and y in the layer's texels, and its number on the sheet
uniform vec4 cells[48];   // left, top, width and height on the sheet
uniform vec4 layers[48];  // place, rung, and the width and height of a texel in grid pixels
uniform vec4 kernels[48]; // radius and width of the edge in grid pixels, and cat's eye
uniform vec2 targetSize;
uniform bool onSheet;
flat out vec4 cell, layer, kernel;

void main() {
  int index = int(vertex.z);
  cell = cells[index];
  layer = layers[index];
  kernel = kernels[index];
  vec2 share = onSheet ? (cell.xy + vertex.xy) / targetSize : vertex.xy / cell.zw;
  gl_Position = vec4(2.0 * share - 1.0, 0.0, 1.0);
}
