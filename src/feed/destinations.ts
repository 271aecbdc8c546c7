// Where a feed may be sent. A session's operator names the destinations, so without these checks anyone with a token
// could aim the server's packets at any machine that it can reach.
import { BlockList, isIPv4 } from "node:net";
import { FEED_CHANNELS, type FeedSetting } from "../contract/feed.js";
import { type FieldError, invalid, invalidFields, Problem, quoted } from "../contract/problem.js";

const MIN_PORT = 1024;

export interface Destination {
  readonly address: string;
  readonly port: number;
}

/**
 * Parses `ADDRESS:PORT`. Leading zeros are not allowed, so each destination has one spelling, and two can be compared
 * as text.
 */
export function parseDestination(text: string): Destination | undefined {
  const [, address = "", port] = /^([\d.]+):(0|[1-9]\d{0,4})$/.exec(text) ?? [];
  return isIPv4(address) && Number(port) <= 65_535 ? { address, port: Number(port) } : undefined;
}

export function isLoopback({ address }: Destination): boolean {
  return address.startsWith("127.");
}

export function isMulticast({ address }: Destination): boolean {
  return Number.parseInt(address, 10) >> 4 === 0b1110;
}

export function destinationsOf(setting: FeedSetting): string[] {
  return FEED_CHANNELS.flatMap((channel) => setting[channel] ?? []);
}

/** Parses a CIDR range, `ADDRESS/BITS`, or a single address. */
export function parseRange(text: string): { address: string; bits: number } | undefined {
  const [, address = "", bits = "32"] = /^([\d.]+)(?:\/(\d\d?))?$/.exec(text) ?? [];
  return isIPv4(address) && Number(bits) <= 32 ? { address, bits: Number(bits) } : undefined;
}

function mistakeIn(text: string, earlier: ReadonlySet<string>): string | undefined {
  const destination = parseDestination(text);
  if (destination === undefined)
    return `must be an IPv4 address and a port, such as 127.0.0.1:41001, not ${quoted(text)}`;
  if (destination.port < MIN_PORT) return `must have a port from ${MIN_PORT}, not ${destination.port}`;
  if (/^0\.|^255\.255\.255\.255$/.test(destination.address))
    return `must name a machine or a multicast group, which ${destination.address} does not`;
  return earlier.has(text) ? `repeats ${text}; each line needs a destination of its own` : undefined;
}

/**
 * Checks that a setting's destinations are well formed and distinct. Throws a 400 whose JSON pointers start with
 * `path`.
 */
export function checkForm(setting: FeedSetting, path: string): void {
  const errors: FieldError[] = [];
  const earlier = new Set<string>();
  for (const channel of FEED_CHANNELS) {
    for (const [line, text] of (setting[channel] ?? []).entries()) {
      const message = mistakeIn(text, earlier);
      if (message) errors.push({ path: `${path}/${channel}/${line}`, message });
      earlier.add(text);
    }
  }
  if (errors.length > 0) throw invalidFields(errors);
  if (earlier.size === 0) throw invalid(path, `must have at least one of: ${FEED_CHANNELS.join(", ")}`);
}

/** The addresses to which one server may send. */
export class AllowedRanges {
  private readonly ranges = new BlockList();

  /**
   * Loopback is allowed by default only on a server with no admin key. One with a key serves strangers, who must not
   * reach the other programs on its machine.
   */
  constructor(
    feedTo: readonly string[],
    private readonly hasAdminKey: boolean,
  ) {
    for (const range of feedTo.map(parseRange)) if (range) this.ranges.addSubnet(range.address, range.bits);
  }

  /** Returns a 403 if a well-formed setting names an address that is not allowed. */
  problemWith(setting: FeedSetting): Problem | undefined {
    const forbidden = destinationsOf(setting)
      .flatMap((text) => parseDestination(text) ?? [])
      .find((destination) => !this.ranges.check(destination.address) && (this.hasAdminKey || !isLoopback(destination)));
    if (forbidden === undefined) return undefined;
    const why = isLoopback(forbidden) ? " It has an admin key, so loopback needs the flag too." : "";
    const remedy = `Start it with --feed-to ${forbidden.address}/32, or a range that holds that address.`;
    return new Problem("FORBIDDEN", `This server may not send a feed to ${forbidden.address}. ${remedy}${why}`);
  }
}
