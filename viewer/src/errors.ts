/** A file breaks a rule of spec/FORMAT.md. `member` is the one at fault, or "/" for the file. */
export class FormatError extends Error {
  override readonly name = "FormatError";

  constructor(
    readonly rule: string,
    readonly member: string,
    fault: string,
  ) {
    super(`${rule}: ${member === "/" ? "the file" : member} ${fault}`);
  }
}

/** Throw a FormatError unless the condition holds. */
export function must(holds: unknown, rule: string, member: string, fault: string): asserts holds {
  if (!holds) throw new FormatError(rule, member, fault);
}
