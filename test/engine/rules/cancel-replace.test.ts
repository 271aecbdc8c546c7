import { describe } from "vitest";
import { rules } from "../support/transcript.js";

const rule = rules();
const inAuction = rules({
  given: `
    away 1.00 / 1.20
    B auctions buy 50@1.15 stop 1.14
    => range 1.00 to 1.15`,
});
// The Derived BBO is 0.30 to 0.60.
const complex = rules({ ratios: [1, -1], given: "L1: Q1 quotes 1.10 / 1.30 \n L2: Q2 quotes 0.70 / 0.80" });

describe("replace", () => {
  rule("a smaller size keeps its place, and the same size does not")`
    C1 sends sell 10@1.10 as customer
    C2 sends sell 10@1.10 as customer
    C3 sends sell 10@1.10 as customer
    C2 replaces 4@1.10
    => reduce C2 to 4
    C1 replaces 10
    => cancel C1 10 replaced
    X sends buy 15@1.10
    => X takes 4@1.10 from C2
    => X takes 10@1.10 from C3
    => X takes 1@1.10 from C1
  `;

  rule("the quantity counts what has filled")`
    S sends sell 10@1.10
    X sends buy 4@1.10
    => X takes 4@1.10 from S
    S replaces 9
    => reduce S to 5
    S replaces 12@1.11
    => cancel S 5 replaced
    show bbo
    => bbo none / 8@1.11
  `;

  rule("at or below what has filled it cancels, whatever the price", { ticks: "standard" })`
    S sends sell 10@1.10
    X sends buy 4@1.10
    => X takes 4@1.10 from S
    S replaces 4@1.11
    => cancel S 6 requested
    S replaces 10
    => refused ORDER_NOT_OPEN 964NY
  `;

  rule("if the new order would be refused the old one stays, and a halt still allows less", { ticks: "standard" })`
    S sends sell 10@1.10
    S replaces @1.11
    => refused PRICE_OFF_TICK (c)(2)(C)(ii)(c)
    status halted
    S replaces 11
    => refused SERIES_HALTED 964NY
    S replaces 7
    => reduce S to 7
    show bbo
    => bbo none / 7@1.10
  `;

  rule("the new order keeps the other terms, and trades on arrival")`
    away 1.00 / 1.20
    Y sends buy 3@1.05
    R sends sell 20@1.10 show 5 noroute
    R replaces @1.05
    => cancel R 20 replaced
    => R takes 3@1.05 from Y
    show bbo
    => bbo none / 5@1.05
    R replaces @1.00
    => cancel R 17 replaced
    => cancel R 17 wouldLockAway
  `;

  rule("a Reserve display that a replacement has capped stays capped")`
    R sends sell 10@1.10 show 4
    R replaces 1@1.11
    => cancel R 10 replaced
    R replaces 3
    => cancel R 1 replaced
    show bbo
    => bbo none / 1@1.11
  `;

  rule("an AON order that becomes small enough trades")`
    S sends sell 8@1.10
    N sends buy 10@1.10 aon
    N replaces 8
    => reduce N to 8
    => N takes 8@1.10 from S
  `;

  inAuction("pairs and quotes cannot be replaced")`
    B replaces 40
    => refused CANNOT_CANCEL (c)
    B.contra replaces 0
    => refused CANNOT_CANCEL (c)
    Q quotes 1.00 / 1.20
    Q.bid replaces 50
    => refused CANNOT_MODIFY 964NY
  `;

  inAuction("a GTX order stays in its auction, and loses its time even for a smaller size")`
    C1 responds sell 50@1.10 as customer
    C2 responds sell 30@1.10 as customer
    C1 replaces 40
    => cancel C1 50 replaced
    wait 600
    => ended timer
    => C2 30@1.10 customerPriority (c)(5)(A)
    => C1 20@1.10 customerPriority (c)(5)(A)
    => cancel B.contra 50 auctionEnded
    => cancel C1 20 auctionEnded
  `;

  rule("the old order no longer holds the bound up when the new one ends the auction")`
    away 1.00 / 1.20
    B auctions buy 50@1.15 stop 1.05
    => range 1.00 to 1.15
    Y sends buy 5@1.10
    show range
    => range 1.10 to 1.15
    Y replaces @1.16
    => cancel Y 5 replaced
    => ended sameSideImproves
    => B.contra 20@1.05 guarantee (c)(5)(B)(i)(c)
    => B.contra 30@1.05 remainder (c)(5)(B)(i)(c)
  `;

  complex("a complex replacement ends a Complex CUBE as any new order does")`
    B auctions buy 10@0.55 autoMatchLimit 0.35
    => range 0.31 to 0.55
    M responds sell 2@0.45
    Y sends buy 5@0.40
    Y replaces @0.45
    => cancel Y 5 replaced
    => ended sameSideCrossesResponse
    => B.contra 2@0.45 autoMatch (c)(4)(B)(ii)(b)
    => M 2@0.45 proRata (c)(4)(B)(ii)(b)
    => B.contra 3@0.55 guarantee (c)(4)(B)(ii)(b)
    => B.contra 3@0.55 remainder (c)(4)(B)(ii)(b)
    => cancel B.contra 2 auctionEnded
  `;
});

describe("mass cancel", () => {
  inAuction("it takes orders, GTX orders and quotes, oldest first, and leaves the pair")`
    B sends buy 1@1.05
    B responds sell 2@1.10
    B quotes none / 3@1.19
    B sends buy 4@1.01 aon
    B cancels all
    => cancel B 1 requested
    => cancel B 2 requested
    => cancel B.ask 3 requested
    => cancel B 4 requested
    show range
    => range 1.00 to 1.15
    B cancels all
    wait 600
    => ended timer
    => B.contra 20@1.14 guarantee (c)(5)(B)(i)(c)
    => B.contra 30@1.14 remainder (c)(5)(B)(i)(c)
  `;

  rule("a disconnection cancels in a halt too, and only the firm's own")`
    X sends buy 1@1.05
    Y sends buy 2@1.04
    X sends buy 3@1.04
    status halted
    X disconnects
    => cancel X 1 disconnected
    => cancel X 3 disconnected
    show bbo
    => bbo 2@1.04 / none
  `;
});
