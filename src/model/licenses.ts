/** The bundler replaces this name with the text. */
declare const FFX_LICENSES: string | undefined;

/** The licences of all that a build contains. Null in a checkout. */
export const LICENSES = typeof FFX_LICENSES === "undefined" ? null : FFX_LICENSES;
