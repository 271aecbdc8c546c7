import { describe } from "vitest";
import { rules } from "../support/transcript.js";

const rule = rules({
  given: `
    away 1.00 / 1.20
    B auctions buy 50@1.15 stop 1.14
    => range 1.00 to 1.15`,
});
const fresh = rules();

describe("halt", () => {
  rule("a halt ends the auction with the responses that it has")`
    M responds sell 50@1.10
    status halted
    => ended halt
    => M 50@1.10 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
  `;

  rule("the close ends the auction before it clears the book")`
    X sends sell 70@1.10
    status closed
    => ended halt
    => X 50@1.10 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => cancel X 20 seriesClosed
  `;

  rule("a window that ends at the instant of the close ends by timer")`
    X sends sell 70@1.10
    closes in 600
    wait 5000
    => ended timer
    => X 50@1.10 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => cancel X 20 seriesClosed
  `;

  rule("a server that stops keeps the guarantee")`
    server stops
    => ended halt
    => B.contra 20@1.14 guarantee (c)(5)(B)(i)(c)
    => B.contra 30@1.14 remainder (c)(5)(B)(i)(c)
    wait 600
  `;
});

describe("a new auction", () => {
  rule("a refused pair ends nothing, and a good one starts on the market that the allocation leaves")`
    X sends sell 50@1.10
    B2 auctions buy 50@1.20 stop 1.11
    => refused GUARANTEE_OUTSIDE_RANGE (c)(1)(A)
    B2 auctions buy 50@1.20 autoMatch
    => ended newAuction
    => X 50@1.10 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => range 1.00 to 1.20
  `;

  rule("a pair that ends an auction may then be refused itself", { mirror: false })`
    X sends sell 50@1.10
    away 1.00 / none
    B2 auctions buy 50@1.20 autoMatch
    => ended newAuction
    => X 50@1.10 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => refused NO_MARKET (b)(1)
  `;
});

describe("the same side", () => {
  rule("a marketable buy meets the leftover GTX orders, in the range or not, among the book's own")`
    M1 responds sell 50@1.10
    M2 responds sell 10@1.17
    Y sends sell 30@1.17
    M3 responds sell 10@1.21
    X sends buy 45@1.21
    => ended sameSideMarketable
    => M1 50@1.10 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => X takes 10@1.17 from M2
    => X takes 30@1.17 from Y
    => X routes 5@1.20
    => cancel M3 10 auctionEnded
  `;

  rule("a buy that reaches a GTX response meets the leftovers at their working price")`
    M1 responds sell 50@0.90
    M2 responds sell 50@0.95
    X1 sends buy 10@0.99
    X2 sends buy 10@1.00 ioc
    => ended sameSideMarketable
    => M1 25@1.00 proRata (c)(5)(B)(i)(a)
    => M2 25@1.00 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => X2 takes 5@1.00 from M1
    => X2 takes 5@1.00 from M2
    => cancel M1 20 auctionEnded
    => cancel M2 20 auctionEnded
  `;

  rule("a market buy ends the auction")`
    X sends buy 10@market
    => ended sameSideMarketable
    => B.contra 20@1.14 guarantee (c)(5)(B)(i)(c)
    => B.contra 30@1.14 remainder (c)(5)(B)(i)(c)
    => X routes 10@1.20
  `;

  rule("a quote is judged against the NBBO, and other orders that cannot route against the BBO")`
    X1 sends buy 10@1.20 ioc
    => cancel X1 10 immediateOrCancel
    X2 sends buy 10@1.20 noroute
    => cancel X2 10 wouldLockAway
    Q quotes 1.20 / none
    => ended sameSideMarketable
    => B.contra 20@1.14 guarantee (c)(5)(B)(i)(c)
    => B.contra 30@1.14 remainder (c)(5)(B)(i)(c)
    => cancel Q.bid 100 wouldLockAway
  `;

  rule("a bid above the initiating price ends the auction before it lifts the bound")`
    X1 sends buy 10@1.15
    X1 cancels
    => cancel X1 10 requested
    M responds sell 4@1.16
    X2 sends buy 10@1.16
    => ended sameSideImproves
    => B.contra 20@1.14 guarantee (c)(5)(B)(i)(c)
    => B.contra 30@1.14 remainder (c)(5)(B)(i)(c)
    => X2 takes 4@1.16 from M
    show bbo
    => bbo 6@1.16 / none
  `;

  rule("a quote's old bid is withdrawn before its new one is judged")`
    Q quotes 1.15 / none
    Q quotes 1.16 / none
    => cancel Q.bid 100 replaced
    => ended sameSideImproves
    => B.contra 20@1.14 guarantee (c)(5)(B)(i)(c)
    => B.contra 30@1.14 remainder (c)(5)(B)(i)(c)
  `;
});

describe("the opposite side", () => {
  rule("a marketable sell takes part at the bound, and its rest goes to the book")`
    Y sends buy 10@1.04 as customer
    X sends sell 70@1.03
    => ended oppositeSideMarketable
    => X 50@1.05 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => X takes 10@1.04 from Y
    show bbo
    => bbo none / 10@1.03
  `;

  rule("a GTX order is marketable against the BB only, and its rest is cancelled")`
    M1 responds sell 30@1.00
    Y sends buy 10@0.98
    M2 responds sell 45@0.98
    => ended oppositeSideMarketable
    => M1 20@1.00 proRata (c)(5)(B)(i)(a)
    => M2 30@1.00 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => cancel M1 10 auctionEnded
    => cancel M2 15 auctionEnded
  `;

  rule("a marketable sell above the initiating price ends the auction without taking part")`
    away 1.17 / 1.20
    X sends sell 10@1.16
    => ended oppositeSideMarketable
    => B.contra 20@1.14 guarantee (c)(5)(B)(i)(c)
    => B.contra 30@1.14 remainder (c)(5)(B)(i)(c)
    => X routes 10@1.17
  `;
});

describe("an opposite-side market order", () => {
  rule("against a stop with no better response it trades at the stop, and is the one response")`
    X sends sell 10@market
    => ended oppositeSideMarketable
    => X 10@1.14 marketOrder (c)(4)(C)(iv)
    => B.contra 25@1.14 guarantee (c)(5)(B)(i)(b)
    => B.contra 15@1.14 remainder (c)(5)(B)(i)(b)
    => cancel B.contra 10 auctionEnded
  `;

  rule("it takes the best response's price, ahead even of a Customer")`
    M responds sell 10@1.12
    C responds sell 10@1.08 as customer
    X sends sell 80@market
    => ended oppositeSideMarketable
    => X 50@1.08 marketOrder (c)(4)(C)(iv)
    => cancel B.contra 50 auctionEnded
    => X routes 30@1.00
    => cancel M 10 auctionEnded
    => cancel C 10 auctionEnded
  `;

  fresh("against an auto-match limit it trades at that limit, if no response is lower")`
    away 1.00 / 1.20
    B auctions buy 50@1.20 autoMatchLimit 1.07
    => range 1.00 to 1.20
    M responds sell 10@1.08
    X sends sell 50@market
    => ended oppositeSideMarketable
    => X 50@1.07 marketOrder (c)(4)(C)(iv)
    => cancel B.contra 50 auctionEnded
    => cancel M 10 auctionEnded
  `;

  fresh("against auto-match with no response it trades midway, rounded toward the initiating price")`
    away 1.00 / 1.20
    B auctions buy 50@1.12 autoMatch
    => range 1.00 to 1.12
    Y sends buy 1@1.03
    M responds sell 10@1.13                 # no response
    X sends sell 50@market
    => ended oppositeSideMarketable
    => X 50@1.08 marketOrder (c)(4)(C)(ii)
    => cancel B.contra 50 auctionEnded
    => cancel M 10 auctionEnded
  `;

  fresh("where the midpoint is a whole cent it trades there")`
    away 1.00 / 1.20
    B auctions buy 50@1.12 autoMatch
    => range 1.00 to 1.12
    X sends sell 50@market
    => ended oppositeSideMarketable
    => X 50@1.06 marketOrder (c)(4)(C)(ii)
    => cancel B.contra 50 auctionEnded
  `;

  fresh("against auto-match with responses it trades at the lowest, and is not matched")`
    away 1.00 / 1.20
    B auctions buy 100@1.20 autoMatch
    => range 1.00 to 1.20
    M responds sell 10@1.17
    X sends sell 30@market
    => ended oppositeSideMarketable
    => X 30@1.17 marketOrder (c)(4)(C)(iii)
    => B.contra 10@1.17 autoMatch (c)(5)(B)(ii)(a)
    => M 10@1.17 proRata (c)(5)(B)(ii)(a)
    => B.contra 30@1.20 guarantee (c)(5)(B)(ii)(b)
    => B.contra 20@1.20 remainder (c)(5)(B)(ii)(b)
    => cancel B.contra 40 auctionEnded
  `;
});

describe("a resting AON order", () => {
  rule("GTX orders and the book together can make it fillable, but the CUBE Order goes first")`
    N sends buy 40@1.18 aon
    X sends sell 25@1.17
    M1 responds sell 14@1.10
    M2 responds sell 1@1.18
    => ended allOrNoneFillable
    => M1 14@1.10 proRata (c)(5)(B)(i)(a)
    => B.contra 25@1.14 guarantee (c)(5)(B)(i)(b)
    => B.contra 11@1.14 remainder (c)(5)(B)(i)(b)
    => cancel B.contra 14 auctionEnded
    => cancel M2 1 auctionEnded
  `;

  rule("one that arrives fillable trades with what the allocation leaves")`
    X sends sell 90@1.10
    N sends buy 40@1.12 aon
    => ended allOrNoneFillable
    => X 50@1.10 proRata (c)(5)(B)(i)(a)
    => cancel B.contra 50 auctionEnded
    => N takes 40@1.10 from X
  `;

  rule("one on the opposite side counts the book's bids, and not GTX orders")`
    N sends sell 20@1.02 aon
    M responds sell 20@1.15
    X1 sends buy 19@1.02
    X2 sends buy 1@1.03
    => ended allOrNoneFillable
    => B.contra 25@1.14 guarantee (c)(5)(B)(i)(b)
    => B.contra 25@1.14 remainder (c)(5)(B)(i)(b)
    => cancel M 20 auctionEnded
    => N takes 1@1.03 from X2
    => N takes 19@1.02 from X1
  `;

  rule("a GTX order counts at its working price")`
    N sends buy 10@0.99 aon
    M responds sell 10@0.95
    show range
    => range 1.00 to 1.15
  `;
});
