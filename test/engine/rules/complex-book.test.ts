import { rules } from "../support/transcript.js";

// The Derived BBO is 0.30 to 0.60.
const given = `
  L1: Q1 quotes 1.10 / 1.30
  L2: Q2 quotes 0.70 / 0.80`;
const rule = rules({ ratios: [1, -1], given });

rule("complex orders match as single-leg ones do, in cents", { ticks: "standard" })`
  M1 sends sell 30@0.47
  M2 sends sell 10@0.47
  C sends sell 5@0.47 as customer
  M3 sends sell 5@0.46
  X sends buy 30@0.48
  => X takes 5@0.46 from M3
  => X takes 5@0.47 from C
  => X takes 15@0.47 from M1
  => X takes 5@0.47 from M2
  show bbo
  => bbo none / 20@0.47
`;

rule("they trade strictly inside the Derived BBO, and never with the legs")`
  M1 sends sell 5@0.59
  M2 sends sell 5@0.60
  X1 sends buy 20@0.60
  => X1 takes 5@0.59 from M1
  => cancel X1 15 wouldTradeWithLegs
  X2 sends buy 20@0.70 ioc
  => cancel X2 20 immediateOrCancel
`;

rule("a resting order goes when the legs reach it, and away quotes play no part")`
  X sends buy 10@0.50
  L1: away 1.00 / 1.12
  L1: Y1 sends sell 1@1.21
  L1: Y2 sends sell 1@1.20
  => cancel X 10 wouldTradeWithLegs
`;

rule("every leg must be open, and the close of one cancels the strategy's orders")`
  X1 sends buy 10@0.40
  L1: status halted
  X2 sends buy 10@0.40
  => refused SERIES_HALTED 980NY
  L2: status closed
  => cancel Q2.bid 100 seriesClosed
  => cancel Q2.ask 100 seriesClosed
  => cancel X1 10 seriesClosed
  X2 sends buy 10@0.40
  => refused SERIES_NOT_OPEN 980NY
`;

rule("a leg with no bid is bid 0.01, and one with no offer leaves no market", { mirror: false })`
  Q2.bid cancels
  => cancel Q2.bid 100 requested
  X1 sends buy 1@1.28
  X2 sends buy 1@1.29
  => cancel X2 1 wouldTradeWithLegs
  Q2.ask cancels
  => cancel Q2.ask 100 requested
  X3 sends buy 1@0.10
  => refused NO_MARKET (a)(2)
  B auctions buy 10@0.50 stop 0.50
  => refused NO_MARKET (a)(2)
`;

// 2 × 1.10 − 3 × 0.80 = −0.20, and 2 × 1.30 − 3 × 0.70 = 0.50.
rule("prices may be zero or negative", { ratios: [2, -3] })`
  M1 sends sell 5@0.00
  M2 sends sell 5@-0.19
  M3 sends sell 5@-0.20
  => cancel M3 5 wouldTradeWithLegs
  X sends buy 10@0.00
  => X takes 5@-0.19 from M2
  => X takes 5@0.00 from M1
`;

rule("the CUBE BBO improves the Derived BBO by the smallest ratio", { ratios: [2, -3] })`
  B auctions buy 10@0.90 stop 0.00
  => range -0.18 to 0.48
`;

rule("the CUBE BBO improves the Complex BBO by a cent", { ratios: [2, -3] })`
  X1 sends buy 5@-0.05
  X2 sends sell 5@0.20
  B auctions buy 10@0.90 stop 0.00
  => range -0.04 to 0.19
`;

rule("a complex pair's checks come in this order", { ratios: [2, -3] })`
  L1: status halted
  L2: status preopen
  B auctions buy 249@-0.19 autoMatch aon against customer
  => refused SERIES_NOT_OPEN (b)(3)
  L2: closes in 1000
  B auctions buy 249@-0.19 autoMatch aon against customer
  => refused SERIES_HALTED (b)(5)
  L1: status open
  B auctions buy 249@-0.19 autoMatch aon against customer
  => refused FINAL_SECOND (b)(4)
  L2: status open
  B auctions buy 249@-0.19 autoMatch aon against customer
  => refused CONTRA_IS_CUSTOMER (a)(1)
  B auctions buy 249@-0.19 autoMatch aon
  => refused AUTO_MATCH_NOT_ALLOWED (b)(1)
  B auctions buy 249@-0.19 autoMatchLimit 0.10 aon
  => refused AON_TOO_SMALL .04
  B auctions buy 250@-0.19 autoMatchLimit 0.10 aon
  => refused AON_NEEDS_STOP .04
  B auctions buy 250@-0.19 stop 0.10 aon
  => refused AON_NOTICE_MISSING .04(d)
  B auctions buy 250@-0.19 stop 0.10 aon notified
  => refused LIMIT_OUTSIDE_RANGE (b)(2)
  X sends sell 1@-0.18
  B auctions buy 10@0.00 stop 0.10
  => refused NO_PERMISSIBLE_RANGE (a)(4)
  X cancels
  => cancel X 1 requested
  B auctions buy 10@0.00 stop 0.01
  => refused GUARANTEE_OUTSIDE_RANGE (b)(1)(A)
  B auctions buy 10@0.00 autoMatchLimit 0.01
  => refused GUARANTEE_OUTSIDE_RANGE (b)(1)(B)
  B auctions buy 10@0.00 stop -0.19
  => refused GUARANTEE_OUTSIDE_RANGE (b)(1)(A)
  B auctions buy 10@0.00 stop -0.18
  => range -0.18 to 0.00
`;
