export interface Output {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

/** What a command uses of its process. Tests pass their own, to run a command without starting one. */
export interface Io {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly stdin: () => NodeJS.ReadableStream & { readonly isTTY?: boolean };
  readonly signal: AbortSignal;
}
