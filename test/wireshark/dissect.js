// A capture as tshark and one of the Open Markets Initiative's dissectors read it, under our names for the fields.
import { execFileSync } from "node:child_process";
import { basename } from "node:path";

const TIME = { seconds: "sourcetime", nanoseconds: "sourcetimens" };
const INSTRUMENT = { index: "seriesindex", seriesSequence: "seriesseqnum" };
const ORIGIN = { marketId: "marketid", systemId: "systemid" };
const HEADER = { size: "pktsize", deliveryFlag: "deliveryflag", messageCount: "numbermsgs", sequence: "seqnum" };
const LEG = { seriesIndex: "symbolindex", ratio: "legratioqty", side: "legside", securityType: "legsecuritytype" };

/**
 * By message type: our name for it, and the dissector's name for each of our fields. The two dissectors differ in a
 * few.
 */
const NAMES = {
  1: ["reset", { ...TIME, productId: "productid", channelId: "channelid" }],
  2: ["time", { seconds: "sourcetime" }],
  3: [
    "underlying",
    {
      ...{ index: "symbolindex", symbol: "symbol", ...ORIGIN, exchangeCode: "exchangecode", lotSize: "lotsize" },
      ...{ priceScale: "pricescalecode", securityType: "securitytype", previousClose: "prevcloseprice" },
      ...{ previousVolume: "prevclosevolume", priceResolution: "priceresolution", roundLot: "roundlot" },
    },
  ],
  50: [
    "series",
    {
      ...{ index: "seriesindex", seriesType: "seriestype", ...ORIGIN, root: "optionsymbolroot" },
      ...{ underlying: "underlyingsymbol", underlyingIndex: "underlyingindex", priceScale: "pricescalecode" },
      ...{ multiplier: "contractmultiplier", maturity: "maturitydate", putOrCall: "putorcall" },
      ...{ strike: "strikeprice", closingOnly: "closingonlyindicator" },
    },
  ],
  51: [
    "status",
    {
      ...TIME,
      ...INSTRUMENT,
      status: "seriesstatus",
      marketState: "marketstate",
      haltCondition: "optionsstatushaltcondition",
    },
  ],
  60: ["strategy", { index: "seriesindex", ...ORIGIN }],
  307: [
    "rfq",
    {
      ...{ ...TIME, ...INSTRUMENT, side: "side", rfqType: "type", capacity: "capacity", quantity: "totalquantity" },
      ...{ price: "workingprice", participant: "participant", auctionId: "auctionid", status: "rfqstatus" },
    },
  ],
  320: [
    "trade",
    { ...TIME, ...INSTRUMENT, tradeId: "tradeid", price: "(trade)?price", quantity: "volume", condition: "tradecond1" },
  ],
  340: [
    "quote",
    {
      ...{ nanoseconds: "sourcetimens", ...INSTRUMENT, condition: "quotecondition" },
      ...{ askPrice: "askprice", askSize: "askvolume", askCustomerSize: "askcustomervolume" },
      ...{ bidPrice: "bidprice", bidSize: "bidvolume", bidCustomerSize: "bidcustomervolume" },
    },
  ],
};

const TEXT =
  /^(symbol|root|underlying|maturity|strike|side|capacity|roundLot|closingOnly|exchangeCode)$|(status|state|condition|securityType|rfqType)$/i;

/** The dissectors divide every price by 10⁸, whatever the scale that the mapping gives. */
function converted(name, shown) {
  if (TEXT.test(name)) return shown;
  return /price$|Close$/i.test(name) ? Math.round(Number(shown) * 1e8) : Number(shown);
}

/** `fields` are pairs of the dissector's name and its value, in order. */
function pick(fields, names) {
  const entries = Object.entries(names).map(([ours, theirs]) => {
    const found = fields.find(([name]) => new RegExp(`^${theirs}$`).test(name));
    if (found === undefined) throw new Error(`The dissector gave no ${theirs} in ${JSON.stringify(fields)}`);
    return [ours, converted(ours, found[1])];
  });
  return Object.fromEntries(entries);
}

/** Splits the list before each field with that name. The first part holds the fields before the first match. */
function splitAt(fields, name) {
  const parts = [[]];
  for (const field of fields) field[0] === name ? parts.push([field]) : parts.at(-1).push(field);
  return parts;
}

function messageOf(fields) {
  const shown = Object.fromEntries(fields);
  const [type, names] = NAMES[shown.messagetype];
  const message = { type, ...pick(fields, names) };
  if (type === "strategy")
    message.legs = splitAt(fields, "symbolindex")
      .slice(1)
      .map((leg) => pick(leg, LEG));
  if ("tradecond2" in shown) message.otherConditions = shown.tradecond2 + shown.reserved1 + shown.tradecond4;
  return message;
}

export function dissect(dissector, pcap, port) {
  const protocol = `omi.${basename(dissector, "_Dissector.lua").replaceAll("_", ".").toLowerCase()}`;
  const options = [
    "-X",
    `lua_script:${dissector}`,
    "-d",
    `udp.port==${port},${protocol}`,
    "-o",
    "ip.check_checksum:TRUE",
  ];
  const pdml = execFileSync("tshark", ["-r", pcap, ...options, "-T", "pdml"], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    stdio: "pipe",
  });
  return pdml
    .split("<packet>")
    .slice(1)
    .map((packet) => {
      const fault = /<(?:field|proto) name="_ws\.(?:lua\.error|malformed)[^>]*>|showname="[^"]*Bad checksum[^"]*"/.exec(
        packet,
      );
      if (fault) throw new Error(`tshark found a fault: ${fault[0]}`);
      const fields = [
        ...packet.matchAll(/<field name="(?:(?:omi\.)?nyse\.[\w.]+\.(\w+)|(udp\.length))"[^>]* show="([^"]*)"/g),
      ];
      const [head, ...messages] = splitAt(
        fields.map(([, name, udp, shown]) => [name ?? udp, shown]),
        "messagesize",
      );
      const payloadBytes = pick(head, { length: "udp.length" }).length - 8;
      return { header: pick(head, HEADER), payloadBytes, messages: messages.map(messageOf) };
    });
}
