export interface ClientOptions {
  /** `http://HOST:PORT`, with a path if a proxy adds one. Default: the variable `CUBE_URL`. */
  readonly url?: string | undefined;
  /** A firm's or the operator's token, or the admin key. With no `url`, the default is the variable `CUBE_TOKEN`. */
  readonly token?: string | undefined;
  /** How many times a request is retried, where that is safe. Default: 8, which takes about 4 seconds. */
  readonly retries?: number | undefined;
  /**
   * The time limit of each try. Clock advances, chains, statistics, scorecards and exports have none. Default: 10,000.
   */
  readonly timeoutMs?: number | undefined;
}

export interface Settings {
  /** The base URL, with no slash at its end. */
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly retries: number;
  readonly timeoutMs: number;
}

export function wholeNumber(name: string, value: number, min: number, max = 2 ** 31 - 1): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${name} must be a whole number from ${min} to ${max}, not ${value}.`);
}

function baseUrl(url: string | undefined): string {
  if (url === undefined) throw new TypeError("The client needs a url, or the environment variable CUBE_URL.");
  if (!/^https?:\/\/[^?#@]+$/i.test(url) || !URL.canParse(url)) {
    throw new TypeError("The url must be like http://127.0.0.1:8080: http or https, with no user name and no query.");
  }
  return new URL(url).href.replace(/\/+$/, "");
}

export function resolveOptions(options: ClientOptions): Settings {
  // CUBE_TOKEN is used only with CUBE_URL, so that the token is never sent to another server.
  const token = options.token ?? (options.url === undefined ? process.env.CUBE_TOKEN : undefined);
  if (token !== undefined && !/^[ -~]+$/.test(token)) throw new TypeError("A token is printable ASCII, and not empty.");
  return {
    url: baseUrl(options.url ?? process.env.CUBE_URL),
    headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
    retries: wholeNumber("retries", options.retries ?? 8, 0),
    timeoutMs: wholeNumber("timeoutMs", options.timeoutMs ?? 10_000, 1),
  };
}
