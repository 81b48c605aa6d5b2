import manifest from "../../package.json" with { type: "json" };

/** Values that are set when ffx is built. */
export interface Build {
  readonly kind: "checkout" | "npm" | "container" | "executable";
  readonly version: string;
  readonly channel: string;
  readonly releaseUrl: string | null;
  /** The Ed25519 key that signs releases, as base64 of its SPKI form. */
  readonly publicKey: string | null;
}

/** The bundler replaces this name with a value. */
declare const FFX_BUILD: Partial<Build> | undefined;

export const BUILD: Build = {
  kind: "checkout",
  version: manifest.version,
  channel: "stable",
  releaseUrl: null,
  publicKey: null,
  ...typeof FFX_BUILD === "undefined" ? {} : FFX_BUILD,
};

/** Strict, because versions and channels become parts of paths and URLs. */
export const VERSION_FORM = /^\d+\.\d+\.\d+(-[\dA-Za-z-]+(\.[\dA-Za-z-]+)*)?$/;
export const CHANNEL_FORM = /^[a-z\d][a-z\d._-]*$/;
