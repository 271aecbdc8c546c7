// New Cross Order (35=s) and New Complex Cross Order (35=As): a CUBE Order and its Contra Order.
import type { PairRequest } from "../../contract/auctions.js";
import { present } from "../../engine/assert.js";
import { strategyKey } from "../../engine/complex/canonical-legs.js";
import type { Fields } from "../codec/decode.js";
import { TAG } from "../dialect/fields.js";
import type { EchoedFields } from "./echoed-fields.js";
import { ensureListed, limitOf, type ParsedOrder, parseOrder } from "./instruments.js";
import { Refused, refusedFor, resultOf } from "./reasons.js";
import { reportStatus, STATUS } from "./reports.js";
import { capacityOf, checkClOrdIdIsFree, checkNoMarketMaker, checkSupported, type FixRequest } from "./request.js";

/** The Contra Order's guarantee, by its OrdType(40). */
const GUARANTEES: Readonly<Record<string, PairRequest["contra"]["guarantee"]>> = {
  1: "autoMatch",
  2: "stop",
  9: "autoMatchLimit",
};

function both<Item>([first, second]: readonly Item[]): [Item, Item] {
  return [present(first, "a cross's first side"), present(second, "a cross's second side")];
}

function checkRoles(cube: Fields, contra: Fields): void {
  if (cube.get(TAG.CoveredOrUncovered) !== "E" || contra.get(TAG.CoveredOrUncovered) !== "C")
    throw refusedFor("pair", TAG.CoveredOrUncovered, (name) => `${name} takes E, then C`, "the CUBE Order comes first");
  if (cube.get(TAG.OrdType) !== "2")
    throw refusedFor("pair", TAG.OrdType, (name) => `${name} takes 2 with 203=E`, "a CUBE Order has a limit");
  if (cube.get(TAG.AllocationPct) !== undefined)
    throw refusedFor("pair", TAG.AllocationPct, (name) => `${name} needs 203=C`, "it is the Contra Order's");
}

function checkOpposite(cube: ParsedOrder, contra: ParsedOrder): void {
  const isSameInstrument = strategyKey(cube.strategyLegs ?? []) === strategyKey(contra.strategyLegs ?? []);
  if (isSameInstrument && cube.side !== contra.side) return;
  if (cube.legs === undefined) throw refusedFor("pair", TAG.Side, (name) => `Send a ${name} of 1 and of 2`);
  const detail = "The Contra Order must have the CUBE Order's legs and ratios, with each LegSide(624) reversed.";
  throw new Refused("pair", "Reverse the legs on the Contra", detail);
}

function checkIds(request: FixRequest, cube: EchoedFields, contra: EchoedFields): void {
  const { message, orders, login } = request;
  const crossId = message.fields.required(TAG.CrossID);
  if (orders.hasCross(login, message.fields.required(TAG.OnBehalfOfCompID), crossId))
    throw refusedFor("crossIdInUse", TAG.CrossID, (name) => `${name} is in use`, `an open cross has ${crossId}`);
  if (cube.clOrdId === contra.clOrdId) throw refusedFor("idInUse", TAG.ClOrdID, (name) => `Give each side its ${name}`);
  checkClOrdIdIsFree(request, cube.clOrdId);
  checkClOrdIdIsFree(request, contra.clOrdId);
}

export function newCross(request: FixRequest, sides: readonly EchoedFields[]): void {
  const { message, login, orders, transaction } = request;
  const { fields } = message;
  const [cubeSide, contraSide] = both(fields.group(TAG.NoSides));
  const [cubeEchoed, contraEchoed] = both(sides);
  checkSupported(message);
  checkNoMarketMaker(fields, "a side of a cross names its market maker in GiveUpMarketMaker(20014)");
  checkRoles(cubeSide, contraSide);
  const cube = parseOrder(request, cubeSide);
  const contra = parseOrder(request, contraSide);
  checkOpposite(cube, contra);
  checkIds(request, cubeEchoed, contraEchoed);
  const instrument = ensureListed(request, cube, "pair");
  const allOrNone = fields.get(TAG.SpecialOrdType) === "S";
  const percent = contraSide.get(TAG.AllocationPct);
  const body: PairRequest = {
    clientOrderId: cubeEchoed.clOrdId,
    instrument: instrument.id,
    side: cube.side,
    quantity: cubeEchoed.quantity,
    price: present(limitOf(cube), "a CUBE Order's limit"),
    capacity: capacityOf(cubeSide),
    allOrNone,
    customerNotified: allOrNone,
    contra: {
      capacity: capacityOf(contraSide),
      guarantee: present(GUARANTEES[contraSide.required(TAG.OrdType)], "a Contra Order's guarantee"),
      price: limitOf(contra),
      allocationPercent: percent === undefined ? undefined : Number(percent),
    },
  };
  const outcome = transaction.submit({ type: "startAuction", body, contraClientOrderId: contraEchoed.clOrdId });
  const { orderId, contraOrderId } = resultOf(outcome, "pair", instrument);
  reportStatus(orders.add(orderId, login, { ...cubeEchoed, legs: cube.legs }), STATUS.accepted, transaction.at);
  reportStatus(
    orders.add(contraOrderId, login, { ...contraEchoed, legs: contra.legs }),
    STATUS.accepted,
    transaction.at,
  );
}
