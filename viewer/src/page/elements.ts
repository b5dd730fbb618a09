/** The parts of page.html that scripts work on. */

function find<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page lacks #${id}`);
  return element;
}

export const page = {
  title: find("title", HTMLElement),
  caption: find("caption", HTMLElement),
  welcome: find("welcome", HTMLElement),
  stage: find("stage", HTMLElement),
  frame: find("frame", HTMLElement),
  ring: find("ring", HTMLElement),
  hint: find("hint", HTMLElement),
  notice: find("notice", HTMLElement),
  controls: find("controls", HTMLElement),
  focus: find("focus", HTMLInputElement),
  aperture: find("aperture", HTMLInputElement),
  apertureValue: find("aperture-value", HTMLElement),
  all: find("all", HTMLButtonElement),
  depth: find("depth", HTMLButtonElement),
  save: find("save", HTMLButtonElement),
  open: find("open", HTMLButtonElement),
  choose: find("choose", HTMLButtonElement),
  chooser: find("chooser", HTMLInputElement),
  file: find("file", HTMLScriptElement),
};

/** Tell the user what failed and why. Both go in as text, since they can come from a file. */
export function report(what: string, error: unknown): void {
  const why = error instanceof Error ? error.message : String(error);
  page.notice.textContent = `${what} (${why}).`;
}
