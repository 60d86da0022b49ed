import { existsSync } from "node:fs";
import { createInterface } from "node:readline";
import {
  EmmctlError,
  type Enterprise,
  InvalidFileError,
  loadManifest,
  type Manifest,
  type OpenOptions,
  openEnterprise,
  type RenderOptions,
  type Report,
  type RunOptions,
  renderReportInPieces,
  type SavedPlan,
} from "../src/index.js";
import { warnOfFault } from "../src/manifest/problem.js";
import { codeBlockInPieces } from "../src/report/comment.js";
import { renderJson } from "../src/report/json.js";
import { type Style, wrap } from "../src/report/terminal.js";
import { adviseWith } from "../src/util/advice.js";
import { interrupted, messageOf } from "../src/util/errors.js";
import { writeWhole } from "../src/util/files.js";
import type { Pieces } from "../src/util/pieces.js";
import { printableLines } from "../src/util/text.js";
import { noHtml, usageError } from "./exit.js";
import type { Failure } from "./failure.js";
import type { GlobalFlags, HtmlFlags } from "./flags.js";
import type { Io, Output } from "./io.js";
import { Progress } from "./progress.js";
import { writePieces } from "./stream.js";

const COMMANDS_WITH_HTML = ["plan", "apply", "drift", "status", "show"];

export function printError(io: Io, error: unknown, flags: GlobalFlags): Failure {
  const message = printableLines(adviseWith(flags, messageOf(error)));
  if (error instanceof InvalidFileError) {
    // Not wrapped, since it quotes lines of the file and points at a column.
    io.stderr.write(`${message}\n`);
  } else if (error instanceof EmmctlError) {
    io.stderr.write(`${wrap(`Error: ${message}`, styleOf(io, io.stderr))}\n`);
  } else {
    io.stderr.write(`Error: ${message}\nThis is a fault in emmctl. Please report it, with what --verbose prints.\n`);
    if (flags.verbose && error instanceof Error) io.stderr.write(`${printableLines(error.stack ?? "")}\n`);
  }
  return { code: error instanceof EmmctlError ? error.code : "internal", message };
}

function styleOf({ env }: Io, { isTTY, columns }: Output): Style {
  return isTTY ? { color: !env.NO_COLOR && env.TERM !== "dumb", width: columns } : {};
}

/** What the commands share: opening the enterprise, printing, and asking. */
export class Context {
  readonly openOptions: OpenOptions;
  readonly runOptions: RunOptions;
  readonly #progress: Progress;
  #enterprise?: Enterprise;

  constructor(
    readonly io: Io,
    readonly flags: GlobalFlags,
    command: string,
  ) {
    if (flags.format === "csv" && command !== "show") {
      throw usageError("Only `show` has --format csv. Use text, json or markdown.");
    }
    if (flags.format === "html" && !COMMANDS_WITH_HTML.includes(command)) throw noHtml();
    this.#progress = new Progress(io.stderr, flags.verbose ?? false);
    this.openOptions = { env: io.env, sandbox: flags.sandbox, rate: flags.rate, lockTimeout: flags.lockTimeout };
    this.runOptions = { signal: io.signal, onEvent: this.#progress.onEvent };
  }

  get style(): Style {
    return this.flags.format === "text" ? styleOf(this.io, this.io.stdout) : {};
  }

  /** The default is the directory: with emmctl.yaml alone, a plan would delete what the files beside it declare. */
  get manifestPath(): string {
    if (this.flags.file !== undefined) return this.flags.file;
    if (existsSync("emmctl.yaml") || existsSync("emmctl.yml")) return ".";
    throw usageError("There is no emmctl.yaml here. Name the manifest with -f PATH, or write one with `emmctl init`.");
  }

  /** Opens the enterprise of `source`, or else of the manifest. It is closed when the command ends. */
  async open(source?: Manifest | SavedPlan): Promise<Enterprise> {
    this.#enterprise = openEnterprise(source ?? (await loadManifest(this.manifestPath)), this.openOptions);
    return this.#enterprise;
  }

  /** For what must work in an emergency. If the manifest has mistakes, it warns, and goes by what was last applied. */
  async openOrLastApplied(options: { readonly forDrift?: boolean } = {}): Promise<Enterprise> {
    const manifest = await loadManifest(this.manifestPath, { ...options, orLastApplied: true });
    if (manifest.fault) this.note(`Warning: ${warnOfFault(manifest.fault).message}`);
    return this.open(manifest);
  }

  /** Adds this run's `-f` and `--sandbox` to each command that the message advises. */
  advise(message: string): string {
    return adviseWith(this.flags, message);
  }

  /** Prints a result: `data` as JSON, or else `text`. Pass a function for a text that is long, or slow to render. */
  print(data: unknown, text: string | (() => Pieces)): Promise<void> {
    if (this.flags.format === "json") return this.write(renderJson(data));
    const render = typeof text === "string" ? () => [text] : text;
    return this.write(this.flags.format === "markdown" ? codeBlockInPieces(render) : render());
  }

  /** Prints a result that, as text, is a sentence or two. */
  say(data: unknown, sentence: string): Promise<void> {
    return this.print(data, `${wrap(printableLines(this.advise(sentence)), this.style, 0)}\n`);
  }

  /** How `renderReport` and `renderStatus` are to print. */
  get renderOptions(): RenderOptions {
    const { format } = this.flags;
    return { ...this.style, format: format === "csv" ? "text" : format, advice: this.flags };
  }

  printReport(report: Report, { drift = false }: { drift?: boolean } = {}): Promise<void> {
    return this.write(renderReportInPieces(report, { ...this.renderOptions, drift }));
  }

  /** For `--html`, with which one run gives both a comment and the page that it links to. */
  saveHtml({ html: path }: HtmlFlags, render: (options: RenderOptions) => Pieces): void {
    if (path !== undefined) writeWhole(path, render({ format: "html", advice: this.flags }));
  }

  write(pieces: Pieces): Promise<void> {
    this.#progress.clear();
    return writePieces(this.io.stdout, pieces, this.io.signal);
  }

  /** Tells the person something on stderr, so that stdout holds only the result. */
  note(text: string): void {
    this.#progress.clear();
    this.io.stderr.write(`${wrap(printableLines(this.advise(text)), styleOf(this.io, this.io.stderr), 0)}\n`);
  }

  async ask(question: string): Promise<boolean> {
    const { stdin, stderr, signal } = this.io;
    const input = stdin();
    if (!input.isTTY) {
      throw usageError("There is no terminal to ask on, so nothing was changed. Add --auto-approve to go ahead.");
    }
    this.#progress.clear();
    stderr.write(`\n${question} Type "yes" to go ahead: `);
    const lines = createInterface({ input, terminal: false, signal });
    const answer = await new Promise<string>((resolve) => {
      lines.once("line", resolve);
      lines.once("close", () => resolve(""));
    });
    lines.close();
    if (signal.aborted) throw interrupted();
    return answer.trim().toLowerCase() === "yes";
  }

  async close(): Promise<void> {
    this.#progress.clear();
    await this.#enterprise?.close();
  }
}
