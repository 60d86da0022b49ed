// Reads the bodies of replies within a limit. Hundreds of calls are in flight at once, so a limit for each is not
// enough: only one *large* reply is read at a time, and the others wait for their turn.

import type { IncomingMessage } from "node:http";
import { gunzipSync } from "node:zlib";
import { codeOf, EmmctlError } from "../../util/errors.js";

/** An account's list has up to ten devices, each with its policy and its report. */
const MOST_BYTES = 64 * 2 ** 20;
const LARGE_FROM = 2 ** 19;

export function describeLargeReply(method: string): string {
  return (
    `The reply to ${method} is over the limit of ${MOST_BYTES / 2 ** 20} MiB, which no real one comes near. ` +
    "Check EMMCTL_API_URL, and for a proxy in between."
  );
}

export class ReplyTooLarge extends EmmctlError {
  constructor() {
    super("too-large", describeLargeReply("a request"));
  }
}

export class BodyReader {
  #lastTurn: Promise<void> = Promise.resolve();

  /** Once `givenUp` has aborted, a large reply is not worth reading: a run that met one has hundreds more coming. */
  read(response: IncomingMessage, givenUp?: AbortSignal): Promise<Buffer> {
    return new Promise((done, fail) => {
      const chunks: Buffer[] = [];
      let length = 0;
      const limit = (): number => (givenUp?.aborted ? LARGE_FROM : MOST_BYTES);
      response.on("error", fail).on("data", (chunk: Buffer) => {
        const wasSmall = length <= LARGE_FROM;
        chunks.push(chunk);
        length += chunk.length;
        if (length > limit()) fail(new ReplyTooLarge());
        else if (wasSmall && length > LARGE_FROM) this.#waitForTurn(response);
      });
      response.on("end", () => {
        try {
          done(unzipped(response, Buffer.concat(chunks), limit()));
        } catch (error) {
          fail(codeOf(error) === "ERR_BUFFER_TOO_LARGE" ? new ReplyTooLarge() : error);
        }
      });
    });
  }

  #waitForTurn(response: IncomingMessage): void {
    const closed = new Promise<void>((done) => response.once("close", done));
    response.pause();
    this.#lastTurn = this.#lastTurn.then(() => {
      response.resume();
      return closed;
    });
  }
}

function unzipped({ headers }: IncomingMessage, bytes: Buffer, limit: number): Buffer {
  const isGzipped = headers["content-encoding"] === "gzip" && bytes.length > 0;
  return isGzipped ? gunzipSync(bytes, { maxOutputLength: limit }) : bytes;
}
