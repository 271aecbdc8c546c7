import { describe } from "vitest";
import { rules } from "../support/transcript.js";

const rule = rules();
const inAuction = rules({
  given: `
    away 0.95 / 1.20
    Y sends buy 30@1.00
    B auctions buy 50@1.15 stop 1.14
    => range 1.00 to 1.15`,
});
// The Derived BBO is 0.30 to 0.60.
const complex = rules({ ratios: [1, -1], given: "L1: Q1 quotes 1.10 / 1.30 \n L2: Q2 quotes 0.70 / 0.80" });

describe("FOK", () => {
  rule("it takes several prices and hidden Reserve size, or nothing")`
    R sends sell 10@1.10 show 2
    S sends sell 5@1.11
    X sends buy 16@1.11 fok
    => cancel X 16 fillOrKill
    X sends buy 15@1.10 fok
    => cancel X 15 fillOrKill
    X sends buy 15@1.11 fok
    => X takes 2@1.10 from R
    => X takes 8@1.10 from R
    => X takes 5@1.11 from S
  `;

  rule("neither the away quote, the book behind it nor an AON order counts")`
    away 1.00 / 1.10
    S1 sends sell 5@1.10
    S2 sends sell 50@1.11
    N sends sell 6@1.09 aon
    X sends buy 6@1.11 fok
    => cancel X 6 fillOrKill
    X sends buy 5@1.11 fok
    => X takes 5@1.10 from S1
  `;

  rule("at market it is never collared")`
    Q quotes 0.70 / 10@1.50
    X sends buy 11@market fok
    => cancel X 11 fillOrKill
    X sends buy 10@market fok
    => X takes 10@1.50 from Q.ask
  `;

  inAuction("one that is not marketable here ends nothing, and is no response")`
    X sends sell 10@1.10 fok
    => cancel X 10 fillOrKill
  `;

  inAuction("a sell that the auction and the book fill together trades with both")`
    X sends sell 80@1.00 fok
    => ended oppositeSideMarketable
    => X 50@1.00 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => X takes 30@1.00 from Y
  `;

  inAuction("one contract more, and it ends the auction but is not counted as a response")`
    M responds sell 50@1.14
    X sends sell 81@1.00 fok
    => ended oppositeSideMarketable
    => B.contra 25@1.14 guarantee (c)(5)(B)(i)(b)     # 50%, against one response
    => M 25@1.14 proRata (c)(5)(B)(i)(b)
    => cancel B.contra 25 auctionEnded
    => cancel X 81 fillOrKill
    => cancel M 25 auctionEnded
  `;

  inAuction("it is its share that counts, not the CUBE Order's size")`
    Y replaces 30@0.99
    => cancel Y 30 replaced
    M responds sell 31@1.00 as customer
    X sends sell 50@0.99 fok                          # 19 in the auction and 30 on the book
    => ended oppositeSideMarketable
    => M 31@1.00 customerPriority (c)(5)(A)
    => B.contra 19@1.14 guarantee (c)(5)(B)(i)(b)
    => cancel B.contra 31 auctionEnded
    => cancel X 50 fillOrKill
  `;

  inAuction("a market sell that is filled whole goes first")`
    X sends sell 60@market fok
    => ended oppositeSideMarketable
    => X 50@1.14 marketOrder (c)(4)(C)(iv)
    => cancel B.contra 50 auctionEnded
    => X takes 10@1.00 from Y
  `;

  inAuction("a buy is filled by leftover GTX orders and the book together")`
    M1 responds sell 50@1.10
    M2 responds sell 8@1.12
    S sends sell 2@1.16
    X sends buy 10@1.16 fok
    => ended sameSideMarketable
    => M1 50@1.10 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => X takes 8@1.12 from M2
    => X takes 2@1.16 from S
  `;

  inAuction("a buy is killed if the CUBE Order leaves too little")`
    M1 responds sell 50@1.10
    M2 responds sell 8@1.12
    X sends buy 9@1.12 fok
    => ended sameSideMarketable
    => M1 50@1.10 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => cancel X 9 fillOrKill
    => cancel M2 8 auctionEnded
  `;

  complex("in a strategy only the complex book counts")`
    S sends sell 5@0.50
    X sends buy 6@0.60 fok
    => cancel X 6 fillOrKill
    X sends buy 5@0.60 fok
    => X takes 5@0.50 from S
  `;

  complex("a sell below a Complex CUBE's bound is filled by the auction and the complex book")`
    Y sends buy 3@0.35
    B auctions buy 10@0.55 stop 0.50
    => range 0.36 to 0.55
    X sends sell 13@0.35 fok
    => ended oppositeSideMarketable
    => X 10@0.36 proRata (c)(4)(B)(i)(a)
    => cancel B.contra 10 auctionEnded
    => X takes 3@0.35 from Y
  `;
});

describe("NOW", () => {
  rule("it takes the book, the away quote and the book behind it, and never rests")`
    away 1.00 / 7@1.10
    S1 sends sell 5@1.10
    S2 sends sell 3@1.11
    X sends buy 20@1.11 now
    => X takes 5@1.10 from S1
    => X routes 7@1.10
    => X takes 3@1.11 from S2
    => cancel X 5 immediateOrCancel
  `;

  rule("with routable false it is an IOC order, and at market it is never collared")`
    away 0.70 / 10@1.50
    X sends buy 20@market now noroute
    => cancel X 20 immediateOrCancel
    X sends buy 20@market now
    => X routes 10@1.50
    => cancel X 10 immediateOrCancel
  `;

  inAuction("it is marketable against the NBBO, where IOC and FOK orders are not")`
    X sends buy 5@1.20 ioc
    => cancel X 5 immediateOrCancel
    X sends buy 5@1.20 fok
    => cancel X 5 fillOrKill
    X sends buy 5@1.19 now
    => cancel X 5 immediateOrCancel
    X sends buy 5@1.20 now
    => ended sameSideMarketable
    => B.contra 20@1.14 guarantee (c)(5)(B)(i)(c)
    => B.contra 30@1.14 remainder (c)(5)(B)(i)(c)
    => X routes 5@1.20
  `;

  complex("in a strategy it is an IOC order")`
    S sends sell 5@0.50
    X sends buy 6@0.60 now
    => X takes 5@0.50 from S
    => cancel X 1 immediateOrCancel
  `;
});
