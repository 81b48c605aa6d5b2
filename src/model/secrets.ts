/** Hides the user and password of any Redis address in a text. */
export function withoutPasswords(text: string): string {
  return text.includes("://") ? text.replace(/\b(rediss?:\/\/)\S*@/gi, "$1***@") : text;
}

/** The same for one command-line argument, in which a password may contain spaces. */
export function wordWithoutPassword(word: string): string {
  return word.replace(/\b(rediss?:\/\/).*@/is, "$1***@");
}
