export interface ClientOptions {
  /** `http://HOST:PORT`, with a path if a proxy adds one. Default: the variable `CUBE_URL`. */
  readonly url?: string | undefined;
  /** A firm's or the operator's token, or the admin key. With no `url`, the default is the variable `CUBE_TOKEN`. */
  readonly token?: string | undefined;
  /** How often a request is tried again, where that is safe. Default: 8, which takes about 4 seconds. */
  readonly retries?: number | undefined;
  /** For each try. Advances, chains, reports and exports have no limit. Default: 10,000. */
  readonly timeoutMs?: number | undefined;
}

export interface Settings {
  /** With no slash at its end. */
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly retries: number;
  readonly timeoutMs: number;
}

export function wholeNumber(name: string, value: number, least: number, most = 2 ** 31 - 1): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}.`);
}

function baseUrl(url: string | undefined): string {
  if (url === undefined) throw new TypeError("The client needs a url, or the environment variable CUBE_URL.");
  if (!/^https?:\/\/[^?#@]+$/i.test(url) || !URL.canParse(url)) {
    throw new TypeError("The url must be like http://127.0.0.1:8080: http or https, with no user name and no query.");
  }
  return new URL(url).href.replace(/\/+$/, "");
}

export function resolveOptions(options: ClientOptions): Settings {
  // The environment's token goes to the environment's server and to no other.
  const token = options.token ?? (options.url === undefined ? process.env.CUBE_TOKEN : undefined);
  if (token !== undefined && !/^[ -~]+$/.test(token)) throw new TypeError("A token is printable ASCII, and not empty.");
  return {
    url: baseUrl(options.url ?? process.env.CUBE_URL),
    headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
    retries: wholeNumber("retries", options.retries ?? 8, 0),
    timeoutMs: wholeNumber("timeoutMs", options.timeoutMs ?? 10_000, 1),
  };
}
