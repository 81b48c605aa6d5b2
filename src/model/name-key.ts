/** Programs replace the characters that a file system does not allow in different ways, so only letters and digits count. */
export function nameKey(name: string): string {
  return name.normalize("NFD").toLowerCase().replaceAll("&", "and").replace(/[^\p{L}\p{N}]/gu, "");
}
