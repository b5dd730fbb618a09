// The kernel of step 4.
uniform int blades;
uniform vec2 normals[16];
uniform float discScale; // as in kernel.ts

// Its weights at the offsets u and -u, which share most of the work. `shift` is the spec's e.
vec2 weightsAt(vec2 u, vec2 shift, float radius, float edge, bool isBehind) {
  vec2 rho = vec2(discScale * sqrt(dot(u, u) + dot(shift, shift) + 2.0 * abs(dot(u, shift))));
  for (int side = 0; side < blades; side++) {
    rho = max(rho, dot(u, normals[side]) * vec2(1.0, -1.0));
  }
  return clamp(0.5 + (radius - (isBehind ? rho.yx : rho)) / edge, 0.0, 1.0);
}
