import { cached, once } from "../model/collections.js";
import type { RunOptions } from "../model/events.js";
import type { Environment } from "../model/secrets.js";
import { Caller } from "./caller.js";
import { directoryCredentials, playCredentials } from "./credentials.js";
import { Pacer } from "./pacer.js";
import { Play } from "./play.js";
import { type PlayApi, PlayCalls, playApi } from "./play-calls.js";
import type { Google } from "./ports.js";
import { BRISK, PATIENT } from "./retry-policy.js";
import { Tokens } from "./tokens.js";

const SCOPE = "https://www.googleapis.com/auth/";
const DIRECTORY_SCOPES = {
  read: [`${SCOPE}admin.directory.user.readonly`],
  readGroups: [`${SCOPE}admin.directory.user.readonly`, `${SCOPE}admin.directory.group.member.readonly`],
  write: [`${SCOPE}admin.directory.user`],
};

// A little under the Directory's 2,400 calls a minute and 10 creations a second.
const DIRECTORY_RATE = 36;
const CREATION_RATE = 8;

interface GoogleSettings {
  readonly enterpriseId: string;
  readonly rootUrl?: string;
  readonly credentialsEnv: Environment;
  readonly rate: number;
  readonly callTimeoutMs?: number;
  readonly timeScale: number;
}

export interface GoogleRunOptions extends RunOptions {
  readonly directoryScope: keyof typeof DIRECTORY_SCOPES;
  /** A person is waiting: give up soon. */
  readonly isBrisk?: boolean;
}

/** The tokens and the pace, which all runs of one process share. */
export class GoogleConnection {
  readonly #api: PlayApi;
  readonly #playPacer: Pacer;
  readonly #directoryPacer: Pacer;
  readonly #creationPacer: Pacer;
  readonly #playTokens: () => Tokens;
  readonly #directoryTokens = new Map<string, Tokens>();

  constructor(private readonly settings: GoogleSettings) {
    this.#api = playApi(settings.rootUrl);
    this.#playPacer = new Pacer(settings.rate);
    this.#directoryPacer = new Pacer(DIRECTORY_RATE / settings.timeScale);
    this.#creationPacer = new Pacer(CREATION_RATE / settings.timeScale);
    this.#playTokens = once(() => new Tokens(playCredentials(settings.credentialsEnv), [`${SCOPE}androidenterprise`]));
  }

  begin(run: GoogleRunOptions): Google {
    const { enterpriseId, rootUrl, credentialsEnv, rate, callTimeoutMs, timeScale } = this.settings;
    const base = run.isBrisk ? BRISK : PATIENT;
    const policy = { ...base, timeScale, timeoutMs: callTimeoutMs ?? base.timeoutMs };
    const play = once(() => {
      const service = { name: "Google Play", pacer: this.#playPacer, tokens: this.#playTokens() };
      return new Play(new PlayCalls(this.#api, new Caller(service, policy, run), enterpriseId));
    });
    return {
      // On first use, so that work on the Directory alone needs no Play credentials.
      get play() {
        return play();
      },
      width: Math.min(1000, Math.max(16, Math.ceil(rate * 2))),
      directory: once(async () => {
        const { Directory } = await import("./directory.js");
        const tokens = cached(
          this.#directoryTokens,
          run.directoryScope,
          () => new Tokens(directoryCredentials(credentialsEnv), DIRECTORY_SCOPES[run.directoryScope]),
        );
        const caller = new Caller({ name: "The Google directory", pacer: this.#directoryPacer, tokens }, policy, run);
        return new Directory(rootUrl, caller, this.#creationPacer, enterpriseId, run.signal);
      }),
    };
  }
}
