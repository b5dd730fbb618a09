// A table in one row of a texture, at a share from 0 to 1 of its length.
vec4 lookUp(sampler2D table, float share) {
  float entries = float(textureSize(table, 0).x);
  return textureLod(table, vec2((clamp(share, 0.0, 1.0) * (entries - 1.0) + 0.5) / entries, 0.5), 0.0);
}
