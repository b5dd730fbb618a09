/** One canvas's WebGL 2 context, with its programs and textures, which are made on first use. */

import type { Plane, Samples, Size } from "../plane";

const GL = globalThis.WebGL2RenderingContext;
const PREAMBLE = `#version 300 es
precision highp float; precision highp int; precision highp sampler2D; precision highp usampler2D;
`;
const POLL = 2; // milliseconds between looks at whether the GPU has finished
const RESTORE_POLL = 50; // milliseconds
const RESTORE_PATIENCE = 3000; // milliseconds; browsers try again every second or so

/**
 * Only formats that an iPhone has. It neither filters nor blends floats of 32 bits, so those are
 * only fetched; all drawing goes to 8 or 10 bits, half floats or integers.
 */
const FORMATS = {
  RG8: ["RG", "UNSIGNED_BYTE", "LINEAR"],
  RGB8: ["RGB", "UNSIGNED_BYTE", "LINEAR"],
  RGBA8: ["RGBA", "UNSIGNED_BYTE", "LINEAR"],
  RGB10_A2: ["RGBA", "UNSIGNED_INT_2_10_10_10_REV", "LINEAR"],
  R16F: ["RED", "FLOAT", "LINEAR"],
  RG16F: ["RG", "FLOAT", "LINEAR"],
  RGBA16F: ["RGBA", "FLOAT", "LINEAR"],
  RGBA32F: ["RGBA", "FLOAT", "NEAREST"],
  RGBA32UI: ["RGBA_INTEGER", "UNSIGNED_INT", "NEAREST"],
} as const;
type Format = keyof typeof FORMATS;

export interface Texture extends Size {
  handle: WebGLTexture;
  format: Format;
  holds?: Samples;
}

export interface Shaders {
  vertex: string;
  fragment: string;
}

/** By name. An input that the shaders do not use is ignored. */
export type Inputs = Record<string, Texture | number | ArrayLike<number>>;

export interface Pass {
  shaders: Shaders;
  inputs: Inputs;
  /** With none, the pass draws on the canvas. */
  targets?: Texture[];
  /** The colour that the targets get first. Without it they keep what they hold. */
  clear?: number[];
  /** Three numbers for each vertex. By default one triangle covers the target. */
  triangles?: number[];
  /** Blend what is drawn behind what is there, with alpha as the share that still shows. */
  behind?: boolean;
}

const COVER = [-1, -1, 0, 3, -1, 0, -1, 3, 0];
const known = new WeakMap<HTMLCanvasElement, Gpu>();

export class Gpu {
  /** Draws again what the canvas last showed. It is called once a lost context is back. */
  redraw = () => {};
  private isStarted = false;
  private readonly programs = new Map<Shaders, WebGLProgram>();
  private readonly textures = new Map<string, Texture>();

  /** Throws if the browser cannot draw a scene. */
  static of(canvas: HTMLCanvasElement): Gpu {
    const gpu = known.get(canvas) ?? new Gpu(canvas, contextOf(canvas));
    known.set(canvas, gpu);
    return gpu;
  }

  private constructor(
    readonly canvas: HTMLCanvasElement,
    readonly gl: WebGL2RenderingContext,
  ) {
    this.start();
    canvas.addEventListener("webglcontextlost", (event) => {
      event.preventDefault(); // which asks the browser to restore it
      this.isStarted = false;
    });
    canvas.addEventListener("webglcontextrestored", () => {
      this.start();
      this.redraw();
    });
  }

  private start(): void {
    const { gl } = this;
    this.programs.clear();
    this.textures.clear();
    const hasFloats =
      gl.getExtension("EXT_color_buffer_half_float") ?? gl.getExtension("EXT_color_buffer_float");
    if (!hasFloats && !gl.isContextLost()) throw new Error("this browser cannot draw in floats");
    gl.pixelStorei(GL.UNPACK_ALIGNMENT, 1);
    gl.disable(GL.DITHER);
    gl.blendFuncSeparate(GL.DST_ALPHA, GL.ONE, GL.ZERO, GL.ONE_MINUS_SRC_ALPHA);
    gl.bindBuffer(GL.ARRAY_BUFFER, gl.createBuffer());
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, 3, GL.FLOAT, false, 0, 0);
    this.isStarted = true;
  }

  get isLost(): boolean {
    return !this.isStarted || this.gl.isContextLost();
  }

  /** Waits for a lost context to come back, and rejects if it does not. */
  async ready(): Promise<void> {
    for (let waited = 0; this.isLost; waited += RESTORE_POLL) {
      if (waited > RESTORE_PATIENCE) throw new Error("the browser has taken WebGL away");
      await pause(RESTORE_POLL);
    }
  }

  get hasColourSpaces(): boolean {
    return "drawingBufferColorSpace" in this.gl;
  }

  /** The canvas takes this size, or the smaller one that the browser grants. */
  prepareCanvas({ width, height }: Size, space: PredefinedColorSpace): void {
    const { canvas, gl } = this;
    if (this.hasColourSpaces && gl.drawingBufferColorSpace !== space)
      gl.drawingBufferColorSpace = space;
    if (canvas.width === width && canvas.height === height) return;
    Object.assign(canvas, { width, height });
    const granted = { width: gl.drawingBufferWidth, height: gl.drawingBufferHeight };
    if (granted.width && granted.width * granted.height < width * height)
      Object.assign(canvas, granted);
  }

  /** Pixels on the longest side that can be drawn. */
  get longestSide(): number {
    const { gl } = this;
    const limits = [GL.MAX_TEXTURE_SIZE, GL.MAX_RENDERBUFFER_SIZE];
    return Math.min(...limits.map((name) => gl.getParameter(name)));
  }

  /** The texture of this name, made anew if its size changes. The same `data` is sent once. */
  texture(name: string, format: Format, { width, height, data }: Size & Partial<Plane>): Texture {
    const { gl } = this;
    const [layout, type, filter] = FORMATS[format];
    let texture = this.textures.get(name);
    if (texture?.width !== width || texture.height !== height) {
      if (texture) gl.deleteTexture(texture.handle);
      texture = { handle: gl.createTexture(), format, width, height };
      this.textures.set(name, texture);
      gl.bindTexture(GL.TEXTURE_2D, texture.handle);
      gl.texStorage2D(GL.TEXTURE_2D, 1, GL[format], width, height);
      gl.texParameteri(GL.TEXTURE_2D, GL.TEXTURE_MIN_FILTER, GL[filter]);
      gl.texParameteri(GL.TEXTURE_2D, GL.TEXTURE_MAG_FILTER, GL[filter]);
      gl.texParameteri(GL.TEXTURE_2D, GL.TEXTURE_WRAP_S, GL.CLAMP_TO_EDGE);
      gl.texParameteri(GL.TEXTURE_2D, GL.TEXTURE_WRAP_T, GL.CLAMP_TO_EDGE);
    }
    if (data && data !== texture.holds) {
      gl.bindTexture(GL.TEXTURE_2D, texture.handle);
      gl.texSubImage2D(GL.TEXTURE_2D, 0, 0, 0, width, height, GL[layout], GL[type], data);
      texture.holds = data;
    }
    return texture;
  }

  draw({ shaders, inputs, targets = [], clear, triangles = COVER, behind }: Pass): void {
    const { gl } = this;
    const framebuffer = targets.length ? gl.createFramebuffer() : null;
    gl.bindFramebuffer(GL.FRAMEBUFFER, framebuffer);
    const slots = targets.map((_, index) => GL.COLOR_ATTACHMENT0 + index);
    targets.forEach(({ handle }, index) => {
      gl.framebufferTexture2D(GL.FRAMEBUFFER, slots[index], GL.TEXTURE_2D, handle, 0);
    });
    if (framebuffer) gl.drawBuffers(slots);
    const { width, height } = targets[0] ?? this.canvas;
    gl.viewport(0, 0, width, height);
    targets.forEach(({ format }, index) => {
      if (clear)
        gl[format === "RGBA32UI" ? "clearBufferuiv" : "clearBufferfv"](GL.COLOR, index, clear);
    });
    if (behind) gl.enable(GL.BLEND);
    else gl.disable(GL.BLEND);
    this.use(this.program(shaders), { ...inputs, targetSize: [width, height] });
    gl.bufferData(GL.ARRAY_BUFFER, new Float32Array(triangles), GL.STREAM_DRAW);
    gl.drawArrays(GL.TRIANGLES, 0, triangles.length / 3);
    gl.deleteFramebuffer(framebuffer);
  }

  release(): void {
    for (const { handle } of this.textures.values()) this.gl.deleteTexture(handle);
    this.textures.clear();
    this.redraw = () => {};
    Object.assign(this.canvas, { width: 1, height: 1 });
  }

  /** Resolves when all that was asked for is drawn, or the context is lost. */
  async finished(): Promise<void> {
    const { gl } = this;
    const fence = gl.fenceSync(GL.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    while (fence && gl.clientWaitSync(fence, 0, 0) === GL.TIMEOUT_EXPIRED) {
      await pause(POLL);
    }
    if (gl.isContextLost()) return;
    gl.deleteSync(fence);
    const fault = gl.getError();
    if (fault === GL.OUT_OF_MEMORY) throw new RangeError("no graphics memory is left");
    if (fault && fault !== GL.CONTEXT_LOST_WEBGL) throw new Error(`WebGL failed with ${fault}`);
  }

  private program(shaders: Shaders): WebGLProgram {
    const { gl } = this;
    const program = this.programs.get(shaders) ?? link(gl, shaders);
    this.programs.set(shaders, program);
    return program;
  }

  private use(program: WebGLProgram, inputs: Inputs): void {
    const { gl } = this;
    gl.useProgram(program);
    const count: number = gl.getProgramParameter(program, GL.ACTIVE_UNIFORMS);
    for (let index = 0, unit = 0; index < count; index++) {
      const uniform = gl.getActiveUniform(program, index);
      if (!uniform) return; // the context is lost
      const name = uniform.name.replace("[0]", "");
      const [where, value] = [gl.getUniformLocation(program, name), inputs[name]];
      if (value === undefined) throw new Error(`a shader lacks its input ${name}`);
      if (typeof value === "number") {
        if (uniform.type === GL.FLOAT) gl.uniform1f(where, value);
        else gl.uniform1i(where, value);
      } else if ("handle" in value) {
        gl.activeTexture(GL.TEXTURE0 + unit);
        gl.bindTexture(GL.TEXTURE_2D, value.handle);
        gl.uniform1i(where, unit++);
      } else {
        const numbers = Float32Array.from(value);
        if (uniform.type === GL.FLOAT) gl.uniform1fv(where, numbers);
        else if (uniform.type === GL.FLOAT_VEC2) gl.uniform2fv(where, numbers);
        else if (uniform.type === GL.FLOAT_VEC4) gl.uniform4fv(where, numbers);
        else gl.uniformMatrix3fv(where, true, numbers);
      }
    }
  }
}

function pause(milliseconds: number): Promise<void> {
  return new Promise((wake) => setTimeout(wake, milliseconds));
}

function contextOf(canvas: HTMLCanvasElement): WebGL2RenderingContext {
  const gl = canvas.getContext("webgl2", {
    antialias: false,
    depth: false,
    preserveDrawingBuffer: true, // for toDataURL
  });
  if (!gl) throw new Error("this browser has no WebGL 2, or the canvas is in other use");
  return gl;
}

function link(gl: WebGL2RenderingContext, { vertex, fragment }: Shaders): WebGLProgram {
  const program = gl.createProgram();
  const stages = [GL.VERTEX_SHADER, GL.FRAGMENT_SHADER].flatMap((kind, index) => {
    const shader = gl.createShader(kind);
    if (!shader) return [];
    gl.shaderSource(shader, PREAMBLE + [vertex, fragment][index]);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    return [shader];
  });
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, GL.LINK_STATUS) && !gl.isContextLost()) {
    const logs = stages.map((shader) => gl.getShaderInfoLog(shader));
    throw new Error(`a shader failed: ${logs.join("")}${gl.getProgramInfoLog(program)}`);
  }
  return program;
}
