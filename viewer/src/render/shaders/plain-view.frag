// Step 8 without a matte: the grid's view enlarged, with the picture's detail.
uniform sampler2D base, weights, picture;

void main() {
  vec4 view = enlarged(base);
  vec2 weight = enlarged(weights).xy;
  if (view.a + weight.x > 1e-3) {
    vec3 soft = softened(picture);
    view.rgb += view.a * soft + weight.x * (texelFetch(picture, ivec2(here()), 0).rgb - soft);
  }
  show(view.rgb + noiseOf(weight.y));
}
