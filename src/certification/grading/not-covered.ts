// Lists what a pass does not show, for someone who reads the report and did not run it.
import { plural } from "../../common/plural.js";
import { hasResponses, needsStream } from "../coverage.js";
import { startedBy } from "../history-queries.js";
import type { IndexedHistory } from "./finding.js";
import { hasMetLimit, hasReadPositions, NEVER_NEAR_LIMIT } from "./positions.js";

type Omission = string | false;

function ofPrices(history: IndexedHistory): Omission[] {
  const { suite, options } = history.setup;
  const isComplex = suite.startsWith("complex");
  if (!hasResponses(history.setup))
    return ["Prices and risk. Any guarantee that starts the auction passes, whatever it costs the firm."];
  if (!history.mayDecline) {
    const other = isComplex ? "complex-market-maker" : "market-maker";
    return [
      `Prices and risk. A program that answers every RFR passes, whatever it loses. The suite ${other} grades them.`,
    ];
  }
  return [
    options.maxPosition === null
      ? "A position limit. Give --max-position to have one tested."
      : !hasMetLimit(history) && `The position limit. ${NEVER_NEAR_LIMIT}`,
    "Your pricing model. Edge is measured against the mid, with no underlying, volatility or hedging, so it is not profit.",
    options.minEdge !== null && "Whether the due auctions made money. With --min-edge, each price is judged alone.",
    options.fee === "0.00" && "Fees. Give --fee to have them charged.",
  ];
}

function missedNoFill(history: IndexedHistory): boolean {
  const outages = history.faults.filter(({ kind, triggered }) => kind === "outage" && triggered);
  const auctions = outages.flatMap(({ graded }) => (graded.kind === "auction" ? graded : startedBy(history, graded)));
  return outages.length > 0 && auctions.every(({ filledQuantity }) => filledQuantity === 0);
}

function ofWires({ setup, pillar }: IndexedHistory): Omission[] {
  if (pillar === undefined)
    return ["The exchange's own connections and your network to them. Give --pillar to have FIX and the feed graded."];
  return [
    needsStream(setup)
      ? "That the program books its fills from FIX. The stream had them too."
      : "The program's own book. Over FIX nothing asks for its positions.",
    hasResponses(setup) &&
      (needsStream(setup) || pillar.hasReadAuctions) &&
      `That the program hears of auctions from the feed. ${needsStream(setup) ? "The stream had them too" : "Its token was used to read them over REST"}.`,
    !hasResponses(setup) && "The feed. It was sent, but a broker owes no response, so nothing shows that it was read.",
    hasResponses(setup) && "A packet that is lost on both lines. The feed has no server for retransmission.",
    "The real exchange and your network to it. Our FIX and feed follow its specifications, and have never met it.",
  ];
}

export function notCovered(history: IndexedHistory): string[] {
  const { suite, leftOut, chain, options } = history.setup;
  const isComplex = suite.startsWith("complex");
  const sibling = isComplex ? suite.slice("complex-".length) : `complex-${suite}`;
  const omissions: Omission[] = [
    ...ofPrices(history),
    leftOut.length > 0 && `The scenarios that --only left out: ${leftOut.join(", ")}.`,
    history.unstaged.length > 0 &&
      `${plural(history.unstaged.length, "planned auction")}. The firm's own orders kept them from starting.`,
    suite === "custom"
      ? "Anything that the scenario file does not play."
      : `${isComplex ? "Single series" : "Strategies"}.${suite === "initiator" ? "" : ` The suite ${sibling} plays them.`}`,
    suite !== "custom" && chain === undefined && "Real series. Give --chain to play in your own.",
    hasReadPositions(history) && "The program's own book. It read its positions from the exchange.",
    missedNoFill(history) && "A fill during an outage. The firm had none to learn of.",
    options.rounds === 1 && "Leaks and pauses over hours. Give --rounds for a soak test.",
    ...ofWires(history),
  ];
  return omissions.filter((omission) => omission !== false);
}
