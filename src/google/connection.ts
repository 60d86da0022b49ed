import { cached, once } from "../util/collections.js";
import type { Environment } from "../util/environment.js";
import { EnterpriseClient, type PlayApi, playApi } from "./enterprise-client.js";
import { type Credentials, directoryCredentials, playCredentials } from "./http/credentials.js";
import { NO_CEILING, Pacer } from "./http/pacer.js";
import { proxyVariables } from "./http/proxy.js";
import { INTERACTIVE_RETRIES, UNATTENDED_RETRIES } from "./http/retry-policy.js";
import { type CallerOptions, RetryingClient } from "./http/retrying-client.js";
import { Tokens } from "./http/tokens.js";
import { Transport } from "./http/transport.js";
import { PlayWriteClient } from "./play-writer.js";
import type { Google } from "./ports.js";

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
  /** It names the proxy too. */
  readonly credentialsEnv: Environment;
  readonly rate: number;
  /** The built-in one, which has no quota. */
  readonly sandbox?: boolean;
  readonly callTimeoutMs?: number;
  readonly timeScale: number;
}

export interface GoogleRunOptions extends CallerOptions {
  readonly directoryScope: keyof typeof DIRECTORY_SCOPES;
  /** A person is waiting: give up soon. */
  readonly isInteractive?: boolean;
}

/** The tokens, the connections and the pace, which all runs of one process share. */
export class GoogleConnection {
  readonly #api: PlayApi;
  readonly #transport: Transport;
  readonly #playPacer: Pacer;
  readonly #directoryPacer: Pacer;
  readonly #creationPacer: Pacer;
  readonly #playTokens: () => Tokens;
  readonly #directoryTokens = new Map<string, Tokens>();

  constructor(private readonly settings: GoogleSettings) {
    this.#api = playApi(settings.rootUrl);
    this.#transport = new Transport(proxyVariables(settings.credentialsEnv, process.env));
    this.#playPacer = new Pacer(settings.rate);
    const directoryPacer = (rate: number): Pacer =>
      new Pacer(settings.sandbox ? NO_CEILING : rate / settings.timeScale);
    this.#directoryPacer = directoryPacer(DIRECTORY_RATE);
    this.#creationPacer = directoryPacer(CREATION_RATE);
    this.#playTokens = once(() =>
      this.#newTokens(playCredentials(settings.credentialsEnv), [`${SCOPE}androidenterprise`]),
    );
  }

  begin(run: GoogleRunOptions): Google {
    const { enterpriseId, rootUrl, credentialsEnv, rate, callTimeoutMs, timeScale } = this.settings;
    const transport = this.#transport;
    const base = run.isInteractive ? INTERACTIVE_RETRIES : UNATTENDED_RETRIES;
    const policy = { ...base, timeScale, timeoutMs: callTimeoutMs ?? base.timeoutMs };
    const play = once(() => {
      const service = { name: "Google Play", pacer: this.#playPacer, tokens: this.#playTokens(), transport };
      return new PlayWriteClient(
        new EnterpriseClient(this.#api, new RetryingClient(service, policy, run), enterpriseId),
      );
    });
    return {
      // On first use, so that work on the Directory alone needs no Play credentials.
      get play() {
        return play();
      },
      concurrency: Math.min(1000, Math.max(16, Math.ceil(rate * 2))),
      directory: once(async () => {
        const { Directory } = await import("./directory.js");
        const tokens = cached(this.#directoryTokens, run.directoryScope, () =>
          this.#newTokens(directoryCredentials(credentialsEnv), DIRECTORY_SCOPES[run.directoryScope]),
        );
        const client = new RetryingClient(
          { name: "The Google directory", pacer: this.#directoryPacer, tokens, transport },
          policy,
          run,
        );
        return new Directory(rootUrl, client, this.#creationPacer, enterpriseId, run.signal);
      }),
    };
  }

  #newTokens(credentials: Credentials, scopes: readonly string[]): Tokens {
    const timeoutMs = this.settings.callTimeoutMs ?? UNATTENDED_RETRIES.timeoutMs;
    return new Tokens(credentials, scopes, this.#transport, timeoutMs);
  }
}
