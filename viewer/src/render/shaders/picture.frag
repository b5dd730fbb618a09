// The picture itself.
uniform sampler2D picture;

void main() {
  show(textureLod(picture, here() / targetSize, 0.0).rgb);
}
