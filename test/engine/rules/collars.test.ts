import { describe } from "vitest";
import { rules } from "../support/transcript.js";

const rule = rules();
const oneSided = rules({ mirror: false });

rule("a market exactly one collar wide does not collar")`
  away 1.00 / 5@1.25
  X sends buy 10@market
  => X routes 5@1.25
  => cancel X 5 noLiquidity
`;

rule("a collared order trades one collar past its display price, and rests at the display price")`
  away 0.70 / 1.60
  M1 sends sell 3@1.20
  M2 sends sell 3@1.21
  X sends buy 10@market
  => X takes 3@1.20 from M1
  show bbo
  => bbo 7@0.95 / 3@1.21
  wait 999
  wait 1
  => X takes 3@1.21 from M2
  show bbo
  => bbo 4@1.20 / none
  wait 1000
  => X routes 4@1.60
`;

rule("an IOC market order is not collared")`
  away 0.70 / 1.60
  M sends sell 10@1.55
  X sends buy 10@market ioc
  => X takes 10@1.55 from M
`;

rule("a collared order takes what comes within its reach, and keeps its place in time")`
  away 0.50 / 1.90
  X sends buy 10@market as customer
  M1 sends sell 2@1.00
  => X takes 2@1.00 from M1
  C sends buy 10@1.00 as customer
  wait 1000
  M2 sends sell 9@1.00
  => M2 takes 8@1.00 from X
  => M2 takes 1@1.00 from C
`;

rule("the display price is rounded to the tick, away from the other side", { ticks: "standard" })`
  away 0.74 / 1.60
  X sends buy 10@market
  show bbo
  => bbo 10@0.95 / none
`;

rule("a collared order that may not route rests at its display price, until that would lock our own book")`
  away 1.00 / 1.50
  M sends sell 10@1.70
  X sends buy 10@market noroute
  wait 1000
  show bbo
  => bbo 10@1.50 / 10@1.70
  wait 1000
  => cancel X 10 wouldLockAway
`;

rule("a step that falls due in a halt waits for its end, and the next comes a second later")`
  away 0.50 / 1.45
  X sends buy 10@market
  status halted
  wait 5000
  status open
  show bbo
  => bbo 10@1.00 / none
  wait 999
  wait 1
  => X routes 10@1.45
`;

rule("a step that falls due in an auction waits for its end")`
  away 0.80 / 1.50
  X sends buy 10@market
  wait 900
  B auctions buy 50@1.40 stop 1.40
  => range 1.30 to 1.40
  wait 599
  wait 1
  => ended timer
  => B.contra 20@1.40 guarantee (c)(5)(B)(i)(c)
  => B.contra 30@1.40 remainder (c)(5)(B)(i)(c)
  => X routes 10@1.50
`;

describe("the NBB sets the width", () => {
  oneSided("0.25 below 2.00, and 0.40 from 2.00 to 5.00")`
    L1: away 1.99 / 9.00
    L2: away 2.00 / 9.00
    L3: away 5.00 / 9.00
    L1: X sends buy 1@market
    L2: X sends sell 1@market
    L3: X sends buy 1@market
    L1: show bbo
    => bbo 1@2.24 / none
    L2: show bbo
    => bbo none / 1@8.60
    L3: show bbo
    => bbo 1@5.40 / none
  `;

  oneSided("0.50 up to 10.00")`
    L1: away 5.01 / 30.00
    L2: away 10.00 / 30.00
    L1: X sends buy 1@market
    L2: X sends buy 1@market
    L1: show bbo
    => bbo 1@5.51 / none
    L2: show bbo
    => bbo 1@10.50 / none
  `;

  oneSided("0.80 up to 20.00, and then 1.00")`
    L1: away 10.01 / 30.00
    L2: away 20.00 / 30.00
    L3: away 20.01 / 30.00
    L1: X sends buy 1@market
    L2: X sends buy 1@market
    L3: X sends buy 1@market
    L1: show bbo
    => bbo 1@10.81 / none
    L2: show bbo
    => bbo 1@20.80 / none
    L3: show bbo
    => bbo 1@21.01 / none
  `;
});

oneSided("with no bid a buy is collared from 0.00, and a sell is not collared")`
  away none / 1.00
  X1 sends sell 10@market
  => cancel X1 10 noLiquidity
  X2 sends buy 10@market
  show bbo
  => bbo 10@0.25 / none
`;

oneSided("a collared buy is cancelled if there is no offer when its step is due")`
  away 0.50 / 1.50
  X sends buy 10@market
  away 0.50 / none
  wait 1000
  => cancel X 10 noLiquidity
`;

oneSided("a collared sell is cancelled when its display price would reach 0.00")`
  away 1@0.05 / 0.50
  X sends sell 10@market
  => X routes 1@0.05
  wait 1000
  => cancel X 9 noLiquidity
`;
