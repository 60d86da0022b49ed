import { fstatSync, writeFileSync } from "node:fs";
import { Writable } from "node:stream";

const REASONS = new Map([
  ["ENOSPC", "the disk is full"],
  ["EDQUOT", "the disk quota is used up"],
  ["EFBIG", "the file has reached the largest size that is allowed"],
]);

/** Node's own stream for a file takes no notice when the system accepts only a part of a write. */
export function openStdout(): Writable {
  if (!fstatSync(process.stdout.fd).isFile()) return process.stdout;
  return new Writable({
    write(bytes: Buffer, _encoding, done) {
      try {
        writeFileSync(process.stdout.fd, bytes);
      } catch (error) {
        return done(error instanceof Error ? error : new Error(String(error)));
      }
      done();
    },
  });
}

export function describeLostOutput({ code = "", message }: NodeJS.ErrnoException): string {
  const reason = REASONS.has(code) ? `${REASONS.get(code)} (${code})` : message;
  return `the output could not be written whole: ${reason}. Do not use what was written.`;
}
