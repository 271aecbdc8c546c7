// The options of `certify --pillar`, and what its program is told.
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

const WORTH_SHOWING =
  /^FIX: (Refused a connection\. (?!A certification)|Rejected|Ignored|Dropped|The firm rejected|.*login is new)/;
const MAX_NOTICES = 5;

export function addPillarOptions(command: Command): void {
  const lines = (flag: string, channel: string): ReturnType<typeof option> =>
    option(`${flag} <host:port,host:port>`, `where it listens to the ${channel} feed; default: free ports`).argParser(
      commaList,
    );
  command
    .optionsGroup("Over the exchange's own wires:")
    .addOption(option("--pillar", "the program trades by FIX, and reads RFRs from the binary feed"))
    .addOption(portOption("--fix-port", "the port that it connects to; default: a free one"))
    .addOption(option("--fix-sender <id>", "its SenderCompID; default: made up"))
    .addOption(option("--fix-password <text>", "its password; default: made up"))
    .addOption(lines("--feed-top", "Top"))
    .addOption(lines("--feed-complex", "Complex"));
}

/** Commander takes any value of a switch's variable for yes. */
function isPillar({ pillar }: PillarOptions, command: Command): boolean {
  const isVariable = command.getOptionValueSource("pillar") === "env";
  return isVariable ? !/^(0|false|no|off|)$/i.test(process.env.CUBE_PILLAR ?? "") : pillar === true;
}

/** They are all held at once, so that they differ, and then left for the program to bind. */
async function freeDestinations(count: number): Promise<string[]> {
  const sockets = Array.from({ length: count }, () => createSocket("udp4").bind(0, "127.0.0.1"));
  await Promise.all(sockets.map((socket) => once(socket, "listening")));
  const destinations = sockets.map((socket) => `127.0.0.1:${socket.address().port}`);
  await Promise.all(sockets.map((socket) => once(socket.close(), "close")));
  return destinations;
}

/** Undefined without `--pillar`. A variable is not held against the user, since a shell may export it for `serve`. */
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
  // A server on another machine would send to its own loopback.
  if (url && !isLoopback(new URL(url).hostname.replace(/^\[|\]$/g, ""))) {
    if (top || complex) return { feed: { top, complex }, senderCompId, password };
    throw new CommandError(
      `With ${url}, give --feed-top and --feed-complex: addresses at which it can reach the program.`,
    );
  }
  const free = await freeDestinations(4);
  return { feed: { top: top ?? free.slice(0, 2), complex: complex ?? free.slice(2) }, senderCompId, password };
}

/** The embedded server is its user's own, so it may send wherever that user has asked. */
export function embeddedOptions({ fixPort = 0 }: PillarOptions, { feed }: PillarRequest): ServerOptions {
  return { fixPort, feedTo: destinationsOf(feed).flatMap((text) => parseDestination(text)?.address ?? []) };
}

/**
 * Shows the door's first few complaints, which a program that cannot log on or keep its numbers would otherwise never
 * explain. What the faults cause, and the refusals of orders, are in the report.
 */
export function fixNotices(): (notice: string) => void {
  const shown = new Set<string>();
  return (notice) => {
    if (!WORTH_SHOWING.test(notice) || shown.has(notice) || shown.size >= MAX_NOTICES) return;
    shown.add(notice);
    console.error(`${process.stderr.isTTY ? "\r\x1b[K" : ""}${printable(notice)}`);
  };
}

/** A program may take its password as an argument, and the report names the command. */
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
