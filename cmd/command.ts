import type { Option } from "commander";
import type { Context } from "./context.js";
import type { Failure } from "./failure.js";

/**
 * What each file in commands/ exports as `command`.
 *
 * The file is also loaded for its `--help`, which must stay quick. So the only code that it imports from src/ at its
 * top is util/text.js, util/errors.js, util/advice.js and util/duration.js. Its handler gets the rest from `context`,
 * or with `await import()`.
 */
export interface CommandDefinition<Flags = object> {
  /** `<name>` if it is required, and `[name]` if it is optional. */
  readonly argument?: string;
  /** One for each key of `Flags`: `--user-id` sets `userId`. The compiler cannot check that the two agree. */
  readonly options?: readonly Option[];
  /** Command lines for `--help`, without the leading "emmctl". */
  readonly examples: readonly string[];
  /** The handler. */
  run(context: Context, flags: Flags, argument: string | undefined): Promise<Ending>;
}

/** An exit code, or a failure that the command has already told in words. That exits 1, as a thrown error does. */
export type Ending = number | Failure;
