import { rules } from "../support/transcript.js";

// The Derived BBO is 0.30 to 0.60.
const legs = `
  L1: Q1 quotes 1.10 / 1.30
  L2: Q2 quotes 0.70 / 0.80`;
const auction = (guarantee: string) => `${legs}
  B auctions buy 10@0.55 ${guarantee}
  => range 0.31 to 0.55`;
const rule = rules({ ratios: [1, -1], given: auction("stop 0.50") });
const withLimit = rules({ ratios: [1, -1], given: auction("autoMatchLimit 0.45") });

rule("a new pair that passes the checks ends the auction")`
  B2 auctions sell 10@0.60 stop 0.60
  => refused LIMIT_OUTSIDE_RANGE (b)(2)
  B2 auctions sell 10@0.40 stop 0.42
  => ended newAuction
  => B.contra 4@0.50 guarantee (c)(4)(B)(i)(c)
  => B.contra 6@0.50 remainder (c)(4)(B)(i)(c)
  => range 0.59 to 0.40
`;

withLimit("a bid that would lift the bound over the initiating price ends it")`
  X1 sends buy 5@0.54
  X2 sends buy 5@0.55
  => ended sameSideImproves
  => B.contra 4@0.55 guarantee (c)(4)(B)(ii)(c)
  => B.contra 6@0.55 remainder (c)(4)(B)(ii)(c)
`;

rule("the initiating price is named before a response or the stop, and the buy meets the leftovers")`
  M1 responds sell 10@0.40
  M2 responds sell 10@0.57
  X sends buy 15@0.58
  => ended sameSideImproves
  => M1 10@0.40 proRata (c)(4)(B)(i)(a)
  => cancel B.contra 10 auctionEnded
  => X takes 10@0.57 from M2
`;

rule("a response is named before the stop, and the allocation uses the range from before")`
  M1 responds sell 6@0.40
  M2 sends sell 6@0.40
  X1 sends buy 1@0.39
  X2 sends buy 5@0.52
  => ended sameSideCrossesResponse
  => M1 5@0.40 proRata (c)(4)(B)(i)(a)
  => M2 5@0.40 proRata (c)(4)(B)(i)(a)
  => cancel B.contra 10 auctionEnded
  => X2 takes 1@0.40 from M1
  => X2 takes 1@0.40 from M2
`;

rule("a bid that would lift the bound over the stop ends it")`
  X1 sends buy 5@0.49
  X2 sends buy 5@0.50
  => ended sameSideCrossesStop
  => B.contra 4@0.50 guarantee (c)(4)(B)(i)(c)
  => B.contra 6@0.50 remainder (c)(4)(B)(i)(c)
`;

rule("an IOC buy is tested against responses only")`
  M1 responds sell 3@0.56                   # no response
  X1 sends buy 5@0.58 ioc
  => cancel X1 5 immediateOrCancel
  M2 responds sell 10@0.52
  X2 sends buy 5@0.51 ioc
  => cancel X2 5 immediateOrCancel
  X3 sends buy 4@0.52 ioc
  => ended sameSideCrossesResponse
  => B.contra 5@0.50 guarantee (c)(4)(B)(i)(b)
  => B.contra 5@0.50 remainder (c)(4)(B)(i)(b)
  => X3 takes 4@0.52 from M2
  => cancel M1 3 auctionEnded
  => cancel M2 6 auctionEnded
`;

rule("a leg that crosses a response ends the auction before that order is cancelled")`
  M sends sell 15@0.40
  L1: X sends buy 1@1.20
  => ended sameSideCrossesResponse
  => M 10@0.40 proRata (c)(4)(B)(i)(a)
  => cancel B.contra 10 auctionEnded
  => cancel M 5 wouldTradeWithLegs
`;

rule("a sell below the bound takes part at the bound, and its rest goes to the book")`
  X sends buy 3@0.35
  M1 sends sell 10@0.36
  M2 sends sell 10@0.35
  => ended oppositeSideMarketable
  => M1 5@0.36 proRata (c)(4)(B)(i)(a)
  => M2 5@0.36 proRata (c)(4)(B)(i)(a)
  => cancel B.contra 10 auctionEnded
  => M2 takes 3@0.35 from X
`;

rule("a GTX order changed to below the bound ends it, and its rest trades at its own limit")`
  X1 sends buy 3@0.35
  X2 sends buy 3@0.33
  M1 responds sell 10@0.36
  M2 responds sell 10@0.45
  M2 changes 10@0.34
  => ended oppositeSideMarketable
  => M1 5@0.36 proRata (c)(4)(B)(i)(a)
  => M2 5@0.36 proRata (c)(4)(B)(i)(a)
  => cancel B.contra 10 auctionEnded
  => cancel M1 5 auctionEnded
  => M2 takes 3@0.35 from X1
  => cancel M2 2 auctionEnded
`;

rule("legs that bring the top below the stop end it")`
  L2: X1 sends buy 1@0.79
  L1: X2 sends sell 1@1.29
  => ended legMarketImproves
  => B.contra 4@0.50 guarantee (c)(4)(B)(i)(c)
  => B.contra 6@0.50 remainder (c)(4)(B)(i)(c)
`;

withLimit("legs that bring the top below the auto-match limit end it, at the top from before")`
  L1: X1 sends sell 1@1.16
  L1: X2 sends sell 1@1.15
  => ended legMarketImproves
  => B.contra 4@0.45 guarantee (c)(4)(B)(ii)(c)
  => B.contra 6@0.45 remainder (c)(4)(B)(ii)(c)
`;

withLimit("so does a bid that would lift the auto-match limit's working price over the top")`
  L1: X1 sends sell 1@1.20
  X2 sends buy 1@0.48
  X3 sends buy 1@0.49
  => ended legMarketImproves
  => B.contra 4@0.49 guarantee (c)(4)(B)(ii)(c)
  => B.contra 6@0.49 remainder (c)(4)(B)(ii)(c)
`;
