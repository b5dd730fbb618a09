// One triangle over the whole target.
layout(location = 0) in vec3 vertex;

void main() {
  gl_Position = vec4(vertex, 1.0);
}
