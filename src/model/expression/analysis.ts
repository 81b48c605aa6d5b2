/** Analyses a regex without running it. Results may miss a literal or overestimate the cost, never the opposite. */

const QUANTIFIER = /^(?:[*+?]|\{(\d+)(,?)(\d*)\})/;
const LITERAL = /^(?:[^\\^$.*+?()[\]{}|]|\\[^a-zA-Z\d])$/u;
const BACK_REFERENCE = /^\\[k1-9]/;

/** Texts that are equal for a case-insensitive regex are equal after this. */
export function foldCase(text: string): string {
  return text.toLowerCase().toUpperCase();
}

function repeats(token = ""): { least: number; most: number } | null {
  const match = QUANTIFIER.exec(token);
  if (match === null) return null;
  const [sign, least, comma, most] = match;
  if (least === undefined) return { least: sign === "+" ? 1 : 0, most: sign === "?" ? 1 : Infinity };
  return { least: Number(least), most: Number(comma ? most || Infinity : least) };
}

/** Pieces of text, case folded, that every matching name contains. */
export function requiredLiterals(tokens: readonly string[]): string[] {
  const outer: (typeof group)[] = [];
  let group = { literals: [] as string[], isRequired: true };
  let run = "";
  for (let at = 0; at <= tokens.length; at++) {
    const token = tokens[at] ?? "";
    const isOptional = repeats(tokens[at + 1])?.least === 0;
    if (LITERAL.test(token) && !isOptional) {
      run += token[0] === "\\" ? token.slice(1) : token;
      continue;
    }
    if (run) group.literals.push(foldCase(run));
    run = "";
    if (token === "|") group.isRequired = false;
    else if (token[0] === "(") {
      outer.push(group);
      group = { literals: [], isRequired: !token.endsWith("!") };
    } else if (token === ")") {
      const inner = group;
      group = outer.pop() ?? { literals: [], isRequired: false };
      if (inner.isRequired && !isOptional) group.literals.push(...inner.literals);
    }
  }
  return group.isRequired ? group.literals : [];
}

/** Returns a function that computes an upper bound on the backtracking steps for a name. */
export function backtrackingBound(tokens: readonly string[]): (name: string) => number {
  const isAnchored = tokens[0] === "^" && !tokens.includes("|");
  let [fixed, overName, overDigits] = [1, isAnchored ? 0 : 1, 0];
  tokens.forEach((token, at) => {
    if (token === "|") fixed *= 2;
    if (BACK_REFERENCE.test(token)) overName++;
    const count = repeats(token);
    if (count === null) return;
    const repeated = tokens[at - 1];
    if (repeated === ")" && count.most > 1) fixed = Infinity;
    else if (count.most < Infinity) fixed *= count.most - count.least + 1;
    else if (repeated === "\\d" || repeated === "[0-9]") overDigits++;
    else overName++;
  });
  return (name) => {
    const digits = (name.match(/\d+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
    return fixed * (name.length + 1) ** overName * (digits + 1) ** overDigits;
  };
}
