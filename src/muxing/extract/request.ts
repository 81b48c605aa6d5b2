/** One thing that `extract` is asked for. A null target is stdout, or an attachment's stored name. */
export type Spec =
  | {
    readonly mode: "tracks";
    readonly id: number;
    readonly target: string;
    readonly raw: "raw" | "fullraw" | null;
    readonly charset: string | null;
    readonly cueSheet: boolean;
  }
  | { readonly mode: "timestamps_v2" | "cues"; readonly id: number; readonly target: string }
  | { readonly mode: "attachments"; readonly id: number; readonly target: string | null }
  | {
    readonly mode: "chapters";
    readonly target: string | null;
    readonly simple: boolean;
    readonly language: string | null;
  }
  | { readonly mode: "tags" | "cuesheet"; readonly target: string | null };

export interface ExtractRequest {
  readonly source: string;
  readonly specs: readonly Spec[];
  /** Trust neither the SeekHead nor the cues. */
  readonly fully: boolean;
  /** Whether text in a Unicode encoding starts with a byte order mark. */
  readonly bom: boolean;
}
