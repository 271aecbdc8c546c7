// Plays a transcript's plain lines and writes the transcript out again, so that a failure reads as a diff.
import { expect, test } from "vitest";
import type { Effect, Leg, Level, Setup } from "./commands.js";
import { Driver } from "./driver.js";
import { Mirror } from "./mirror.js";
import { cents, parseLine } from "./parse-line.js";

interface Options {
  ticks?: Setup["series"][number]["ticks"];
  /** A price and its mirror image add up to this. False where the rule itself differs between the sides. */
  mirror?: string | false;
  /** The signed ratios of strategy S1 in series L1, L2 and L3. Lines are then about S1, and otherwise about L1. */
  ratios?: number[];
  /** Lines that come first. */
  given?: string;
  /** The work in one slice of a close or a mass cancel. */
  sliceSize?: number;
}

const dollars = (price: number) => (price / 100).toFixed(2);
const sized = (level: Level) => (level ? `${level.quantity}@${dollars(level.price)}` : "none");

function setupOf({ ticks = "allPenny", ratios }: Options): Setup {
  const legs = ratios?.map((r, i): Leg => ({ series: `L${i + 1}`, side: r > 0 ? "buy" : "sell", ratio: Math.abs(r) }));
  return { series: ["L1", "L2", "L3"].map((id) => ({ id, ticks })), strategies: legs ? [legs] : [], windowsMs: [600] };
}

class Player {
  readonly driver: Driver;
  private readonly mirror: Mirror | undefined;
  private readonly usual: string;

  constructor(options: Options = {}, mirrored = false) {
    this.driver = new Driver(setupOf(options), options.sliceSize);
    this.mirror = mirrored ? new Mirror(this.driver.setup, cents(options.mirror || "2.20")) : undefined;
    this.usual = options.ratios ? "S1" : "L1";
  }

  /** Returns what the line caused. */
  play(line: string): string[] {
    const [, instrument = this.usual, text] = line.match(/^(?:(\w+): )?(.*)$/)!;
    if (text === "show bbo") {
      const { bbo } = this.driver.exchange.listings.get(instrument).published;
      const { buy, sell } = this.mirror?.quote(instrument, bbo) ?? bbo;
      return [`bbo ${sized(buy)} / ${sized(sell)}`];
    }
    if (text === "show range") {
      const { range } = this.driver.exchange.listings.get(instrument).auction!;
      return [
        this.describe(
          this.flip({
            at: 0,
            what: "started",
            instrument,
            auction: "",
            bound: range.bound,
            worstPrice: range.worstPrice,
          }),
          instrument,
        ),
      ];
    }
    const command = parseLine(instrument, text, {
      order: (name) => [...this.driver.orders.keys()].findLast((id) => this.nameOf(id) === name)!,
      // Newest first, so that the transcripts show the engine putting them in order.
      ordersOf: (firm) => [...this.driver.orders.keys()].filter((id) => id.startsWith(`${firm}-`)).reverse(),
      latestAuction: (id) => [...this.driver.auctions.values()].findLast((a) => a.terms.instrument === id)!.terms.id,
    });
    const lines = this.driver.run(this.flip(command)).map((effect) => this.describe(this.flip(effect), instrument));
    return this.mirror ? bidBeforeAsk(lines) : lines;
  }

  private flip: Mirror["of"] = (item) => this.mirror?.of(item) ?? item;

  private nameOf(id: string) {
    const { firm, kind, side } = this.driver.orders.get(id)!;
    if (kind === "quote") return `${firm}.${(side === "buy") === !this.mirror ? "bid" : "ask"}`;
    return kind === "contra" ? `${firm}.contra` : firm;
  }

  private describe(effect: Effect, lineIsAbout: string) {
    const bare = (rule: string, id: string) => rule.replace(id === "S1" ? "971.2NY" : "971.1NY", "");
    switch (effect.what) {
      case "rejected":
        return `refused ${effect.code} ${bare(effect.rule!, lineIsAbout)}`;
      case "started":
        return `range ${dollars(effect.bound)} to ${dollars(effect.worstPrice)}`;
      case "ended": {
        const { instrument } = this.driver.auctions.get(effect.auction)!.terms;
        return `${instrument === this.usual ? "" : `${instrument}: `}ended ${effect.reason}`;
      }
      case "cancelled":
        return `cancel ${this.nameOf(effect.order)} ${effect.quantity} ${effect.reason}`;
      case "reduced":
        return `reduce ${this.nameOf(effect.order)} to ${effect.open}`;
      case "routed":
        return `${this.nameOf(effect.order)} routes ${sized(effect)}`;
      case "trade":
        return effect.reason === null
          ? `${this.nameOf(effect.taker)} takes ${sized(effect)} from ${this.nameOf(effect.maker)}`
          : `${this.nameOf(effect.maker)} ${sized(effect)} ${effect.reason} ${bare(effect.rule!, effect.instrument)}`;
    }
  }
}

/** A quote's bid is older than its offer in the mirror image too, so there they are cancelled the other way round. */
function bidBeforeAsk(lines: string[]) {
  for (const [i, line] of lines.entries()) {
    const firm = line.match(/^cancel (\w+)\.ask /)?.[1];
    if (firm && lines[i + 1]?.startsWith(`cancel ${firm}.bid `)) lines.splice(i, 2, lines[i + 1], line);
  }
  return lines;
}

function linesOf(text: string) {
  const lines = text.split("\n").map((line) => line.replace(/#.*/, "").trim().replace(/ +/g, " "));
  return lines.filter((line) => line !== "");
}

function register(name: string, options: Options, text: string) {
  const expected = linesOf(`${options.given ?? ""}\n${text}`);
  for (const mirrored of options.mirror === false ? [false] : [false, true]) {
    test(mirrored ? `${name} (mirror image)` : name, () => {
      const player = new Player(options, mirrored);
      const actual = expected
        .filter((line) => !line.startsWith("=>"))
        .flatMap((line) => [line, ...player.play(line).map((caused) => `=> ${caused}`)]);
      expect(actual.join("\n")).toBe(expected.join("\n"));
    });
  }
}

/** Gives a file its usual options, and returns a tag: rule("name")`transcript`. */
export function rules(usual: Options = {}) {
  return (name: string, options: Options = {}) =>
    (text: TemplateStringsArray) =>
      register(name, { ...usual, ...options }, text.join(""));
}

/** Plays lines for a test that looks at more than a transcript shows. `driver.changes` is the last line's. */
export function played(text: string, options: Options = {}) {
  const player = new Player(options);
  for (const line of linesOf(text)) player.play(line);
  return player.driver;
}
