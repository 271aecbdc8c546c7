// The options of `certify --pillar`, and the environment variables that the program gets with it.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import type { Command } from "commander";
import { printable } from "../../certification/reports/markup.js";
import type { PillarRequest } from "../../contract/certification-request.js";
import { FEED_CHANNELS, type FeedSetting } from "../../contract/feed.js";
import type { FixLoginCreated } from "../../contract/fix.js";
import { destinationsOf, parseDestination } from "../../feed/destinations.js";
import { isLoopback } from "../../http/local-only.js";
import type { ServerOptions } from "../../server.js";
import { CommandError, commaList, option, portOption } from "../options.js";

export interface PillarOptions {
  readonly pillar?: boolean;
  readonly fixPort?: number;
  readonly fixSender?: string;
  readonly fixPassword?: string;
  readonly feedTop?: string[];
  readonly feedComplex?: string[];
}

const FLAGS = {
  fixPort: "--fix-port",
  fixSender: "--fix-sender",
  fixPassword: "--fix-password",
  feedTop: "--feed-top",
  feedComplex: "--feed-complex",
} as const;

/** Matches the FIX door's log messages by their words, so a change to one of those must be made here too. */
const WORTH_SHOWING =
  /^FIX: (Refused a connection\. (?!A certification)|Rejected|Ignored|Dropped|The firm rejected|.*login is new)/;
const MAX_NOTICES = 5;

export function addPillarOptions(command: Command): void {
  const lines = (flag: string, channel: string): ReturnType<typeof option> =>
    option(
      `${flag} <host:port,host:port>`,
      `where the program receives the ${channel} feed; default: free ports`,
    ).argParser(commaList);
  command
    .optionsGroup("Over FIX and the binary feed:")
    .addOption(option("--pillar", "the program trades by FIX, and reads RFRs from the binary feed"))
    .addOption(portOption("--fix-port", "the FIX port that the program connects to; default: a free one"))
    .addOption(option("--fix-sender <id>", "the program's SenderCompID; default: random"))
    .addOption(option("--fix-password <text>", "the program's FIX password; default: random"))
    .addOption(lines("--feed-top", "Top"))
    .addOption(lines("--feed-complex", "Complex"));
}

/**
 * Commander treats a boolean flag as set whatever value its variable has, so check for `CUBE_PILLAR=0` and the like.
 */
function isPillar({ pillar }: PillarOptions, command: Command): boolean {
  const isVariable = command.getOptionValueSource("pillar") === "env";
  return isVariable ? !/^(0|false|no|off|)$/i.test(process.env.CUBE_PILLAR ?? "") : pillar === true;
}

/** Finds free UDP ports. They are all bound at once, so that they differ, and then released for the program to bind. */
async function freeDestinations(count: number): Promise<string[]> {
  const sockets = Array.from({ length: count }, () => createSocket("udp4").bind(0, "127.0.0.1"));
  await Promise.all(sockets.map((socket) => once(socket, "listening")));
  const destinations = sockets.map((socket) => `127.0.0.1:${socket.address().port}`);
  await Promise.all(sockets.map((socket) => once(socket.close(), "close")));
  return destinations;
}

/**
 * Builds the request's `pillar` field, or returns undefined without `--pillar`. An option that does not apply is an
 * error only if it was typed, since a shell may export its variable for `serve`.
 */
export async function pillarRequest(
  options: PillarOptions,
  url: string | undefined,
  command: Command,
): Promise<PillarRequest | undefined> {
  const isTyped = (name: string): boolean => command.getOptionValueSource(name) === "cli";
  if (!isPillar(options, command)) {
    const stray = Object.entries(FLAGS).find(([name]) => isTyped(name));
    if (stray) throw new CommandError(`${stray[1]} goes only with --pillar.`);
    return undefined;
  }
  if (url && isTyped("fixPort"))
    throw new CommandError(`--fix-port is for the embedded server, but --url or CUBE_URL names another: ${url}.`);
  const { fixSender: senderCompId, fixPassword: password, feedTop: top, feedComplex: complex } = options;
  // The default destinations are on loopback, which a server on another machine cannot use to reach the program.
  if (url && !isLoopback(new URL(url).hostname.replace(/^\[|\]$/g, ""))) {
    if (top || complex) return { feed: { top, complex }, senderCompId, password };
    throw new CommandError(
      `With ${url}, give --feed-top and --feed-complex: addresses at which it can reach the program.`,
    );
  }
  const free = await freeDestinations(4);
  return { feed: { top: top ?? free.slice(0, 2), complex: complex ?? free.slice(2) }, senderCompId, password };
}

/**
 * The embedded server belongs to the user, so it is allowed to send its feed to every destination that the user named.
 */
export function embeddedOptions({ fixPort = 0 }: PillarOptions, { feed }: PillarRequest): ServerOptions {
  return { fixPort, feedTo: destinationsOf(feed).flatMap((text) => parseDestination(text)?.address ?? []) };
}

/**
 * Prints the FIX door's first few complaints. Without them, the user would not learn why a program cannot log on or
 * keep its sequence numbers. The effects of staged faults, and refused orders, are left to the report.
 */
export function fixNotices(): (notice: string) => void {
  const shown = new Set<string>();
  return (notice) => {
    if (!WORTH_SHOWING.test(notice) || shown.has(notice) || shown.size >= MAX_NOTICES) return;
    shown.add(notice);
    console.error(`${process.stderr.isTTY ? "\r\x1b[K" : ""}${printable(notice)}`);
  };
}

/** Masks the FIX password, since a program may take it as an argument, and the report shows the command. */
export function withoutPassword(command: readonly string[], pillar: PillarRequest | undefined): readonly string[] {
  const password = pillar?.password;
  return password ? command.map((word) => word.replaceAll(password, "***")) : command;
}

export function pillarVariables(fix: FixLoginCreated, feed: FeedSetting): Record<string, string> {
  const channels = FEED_CHANNELS.map((channel) => [`CUBE_FEED_${channel.toUpperCase()}`, feed[channel]?.join() ?? ""]);
  return {
    CUBE_FIX_HOST: fix.host,
    CUBE_FIX_PORT: String(fix.port),
    CUBE_FIX_SENDER: fix.senderCompId,
    CUBE_FIX_PASSWORD: fix.password,
    ...Object.fromEntries(channels),
  };
}
