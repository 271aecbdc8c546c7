import { rules } from "../support/transcript.js";

// The Derived BBO is 0.30 to 0.60.
const given = `
  L1: Q1 quotes 1.10 / 1.30
  L2: Q2 quotes 0.70 / 0.80`;
const rule = rules({ ratios: [1, -1], given });

rule("with a stop, Customers share pro rata and the rest is as in a single leg")`
  B auctions buy 100@0.55 stop 0.50
  => range 0.31 to 0.55
  M1 responds sell 40@0.45
  C1 responds sell 300@0.50 as customer
  C2 sends sell 50@0.50 as customer
  wait 600
  => ended timer
  => M1 40@0.45 proRata (c)(4)(B)(i)(a)
  => C1 40@0.50 customerPriority (c)(4)(A)
  => C2 20@0.50 customerPriority (c)(4)(A)
  => cancel B.contra 100 auctionEnded
  => cancel C1 60 auctionEnded
`;

rule("an auto-match limit below the bound works at the bound")`
  B auctions buy 100@0.55 autoMatchLimit 0.10
  => range 0.31 to 0.55
  M1 responds sell 10@0.31
  M2 responds sell 100@0.40
  wait 600
  => ended timer
  => B.contra 10@0.31 autoMatch (c)(4)(B)(ii)(b)
  => M1 10@0.31 proRata (c)(4)(B)(ii)(b)
  => B.contra 30@0.40 guarantee (c)(4)(B)(ii)(b)
  => M2 50@0.40 proRata (c)(4)(B)(ii)(b)
  => cancel B.contra 60 auctionEnded
  => cancel M2 50 auctionEnded
`;

rule("a changed GTX order is a new arrival, and is capped again")`
  B auctions buy 5@0.55 stop 0.50
  => range 0.31 to 0.55
  M1 responds sell 2@0.48
  M2 responds sell 5@0.45
  M1 changes 70@0.45
  M3 responds buy 5@0.45
  => refused GTX_WRONG_SIDE (c)(1)(C)(i)(d)
  B changes 5@0.56
  => refused CANNOT_CANCEL (c)
  wait 600
  => ended timer
  => M2 3@0.45 proRata (c)(4)(B)(i)(a)
  => M1 2@0.45 proRata (c)(4)(B)(i)(a)
  => cancel B.contra 5 auctionEnded
  => cancel M2 2 auctionEnded
  => cancel M1 3 auctionEnded
  M3 responds sell 5@0.45
  => refused AUCTION_ENDED (c)(1)(B)
`;

rule("an AON order goes whole to the Contra, or with a Customer and too little size to nobody")`
  B auctions buy 500@0.55 stop 0.50 aon notified
  => range 0.31 to 0.55
  M responds sell 499@0.40
  wait 600
  => ended timer
  => B.contra 500@0.50 allOrNone .04(a)
  => cancel M 499 auctionEnded
  B auctions buy 500@0.55 stop 0.50 aon notified
  => range 0.31 to 0.55
  C responds sell 499@0.40 as customer
  wait 600
  => ended timer
  => cancel B 500 allOrNoneUnfilled
  => cancel B.contra 500 allOrNoneUnfilled
  => cancel C 499 auctionEnded
`;

rule("the bound moves up and down with the CUBE bid, and only the legs move the top")`
  B auctions buy 10@0.55 stop 0.50
  => range 0.31 to 0.55
  X1 sends buy 5@0.40
  X2 sends sell 5@0.45
  show range
  => range 0.41 to 0.55
  X1 cancels
  => cancel X1 5 requested
  L1: Q1 quotes 1.00 / 1.22
  => cancel Q1.bid 100 replaced
  => cancel Q1.ask 100 replaced
  show range
  => range 0.21 to 0.51
  L1: Q1 quotes 1.00 / 1.40
  => cancel Q1.bid 100 replaced
  => cancel Q1.ask 100 replaced
  show range
  => range 0.21 to 0.55
`;

rule("the top stands in for the initiating price")`
  B auctions buy 10@0.55 autoMatchLimit 0.40
  => range 0.31 to 0.55
  M responds sell 10@0.50
  L1: X sends sell 1@1.20
  wait 600
  => ended timer
  => B.contra 4@0.49 guarantee (c)(4)(B)(ii)(c)
  => B.contra 6@0.49 remainder (c)(4)(B)(ii)(c)
  => cancel M 10 auctionEnded
`;

rule("while a leg has no offer the range stays, and GTX orders are still taken", { mirror: false })`
  X sends buy 5@0.35
  B auctions buy 10@0.55 stop 0.50
  => range 0.36 to 0.55
  Q1.ask cancels
  => cancel Q1.ask 100 requested
  X cancels
  => cancel X 5 requested
  M responds sell 10@0.33
  => ended oppositeSideMarketable
  => M 10@0.36 proRata (c)(4)(B)(i)(a)
  => cancel B.contra 10 auctionEnded
`;

rule("auctions in a strategy and in its leg each run to their own deadline")`
  L1: B1 auctions buy 1@1.25 stop 1.20
  => range 1.11 to 1.25
  wait 200
  B2 auctions buy 1@0.55 stop 0.50
  => range 0.31 to 0.55
  wait 400
  => L1: ended timer
  => B1.contra 1@1.20 guarantee (c)(5)(B)(i)(c)
  wait 200
  => ended timer
  => B2.contra 1@0.50 guarantee (c)(4)(B)(i)(c)
`;

rule("those that end at one instant, or by one halt, end in the order in which they began")`
  B1 auctions buy 1@0.55 stop 0.50
  => range 0.31 to 0.55
  L1: B2 auctions buy 1@1.25 stop 1.20
  => range 1.11 to 1.25
  L2: B3 auctions buy 1@0.75 stop 0.75
  => range 0.71 to 0.75
  wait 600
  => ended timer
  => B1.contra 1@0.50 guarantee (c)(4)(B)(i)(c)
  => L1: ended timer
  => B2.contra 1@1.20 guarantee (c)(5)(B)(i)(c)
  => L2: ended timer
  => B3.contra 1@0.75 guarantee (c)(5)(B)(i)(c)
  B1 auctions buy 1@0.55 stop 0.50
  => range 0.31 to 0.55
  L1: B2 auctions buy 1@1.25 stop 1.20
  => range 1.11 to 1.25
  L1: status halted
  => ended halt
  => B1.contra 1@0.50 guarantee (c)(4)(B)(i)(c)
  => L1: ended halt
  => B2.contra 1@1.20 guarantee (c)(5)(B)(i)(c)
`;

rule("a leg order that ends both kinds ends the single-leg auction first")`
  B1 auctions buy 1@0.55 stop 0.40
  => range 0.31 to 0.55
  L1: B2 auctions buy 1@1.15 stop 1.15
  => range 1.11 to 1.15
  L1: X sends buy 1@1.20
  => L1: ended sameSideImproves
  => B2.contra 1@1.15 guarantee (c)(5)(B)(i)(c)
  => ended sameSideCrossesStop
  => B1.contra 1@0.40 guarantee (c)(4)(B)(i)(c)
`;
