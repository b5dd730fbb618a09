// Steps 8 and 9: the grid's view enlarged, with the picture's detail and the grain.
uniform sampler2D base, weights, picture, noise;

vec3 pictureAt(vec2 position) {
  return textureLod(picture, position / targetSize, 0.0).rgb;
}

void main() {
  vec2 position = here();
  vec4 view = textureLod(base, position / targetSize, 0.0);
  vec2 weight = textureLod(weights, position / targetSize, 0.0).xy;
  if (view.a + weight.x > 1e-3) {
    vec2 corner = vec2(0.5, -0.5); // four taps between pixels make the filter (1, 2, 1) / 4
    vec3 soft = 0.25 * (pictureAt(position + corner.xx) + pictureAt(position + corner.xy) +
                        pictureAt(position + corner.yx) + pictureAt(position + corner.yy));
    view.rgb += view.a * soft + weight.x * (texelFetch(picture, ivec2(position), 0).rgb - soft);
  }
  if (weight.y > 0.0) view.rgb += weight.y * texelFetch(noise, ivec2(position) & 511, 0).r;
  show(view.rgb);
}
