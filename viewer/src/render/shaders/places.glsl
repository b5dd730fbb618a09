// The places and signed radii of each pixel's front and back, as in places.ts.
uniform sampler2D places;

// A back that is not there has a place far before all others.
bool isDual(vec4 both) {
  return both.y > -1e3;
}

// The neighbourhood of this fragment's pixel has nine members, of which some may lie outside.
bool neighbour(int index, out ivec2 pixel) {
  pixel = ivec2(gl_FragCoord.xy) + ivec2(index % 3, index / 3) - 1;
  return pixel == clamp(pixel, ivec2(0), textureSize(places, 0) - 1);
}
