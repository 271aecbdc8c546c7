import { rules } from "../support/transcript.js";

const rule = rules();

rule("from 50 contracts the range is the NBBO, as far as the limit")`
  L1: away 1.02 / 1.17
  L1: Q quotes 1.02 / 1.17
  L1: B auctions buy 50@1.30 autoMatch
  => range 1.02 to 1.17
  L2: away 1.02 / 1.17
  L2: B auctions buy 50@1.09 autoMatch
  => range 1.02 to 1.09
`;

rule("a Customer at the BB keeps the bound a cent above it, and a Professional does not")`
  L1: away 1.02 / 1.17
  L1: C sends buy 1@1.02 as customer
  L1: B auctions buy 50@1.17 autoMatch
  => range 1.03 to 1.17
  L2: away 1.02 / 1.17
  L2: P sends buy 1@1.02 as professional
  L2: C sends buy 1@1.01 as customer
  L2: B auctions buy 50@1.17 autoMatch
  => range 1.02 to 1.17
  L3: away 1.05 / 1.17
  L3: C sends buy 1@1.02 as customer
  L3: B auctions buy 50@1.17 autoMatch
  => range 1.05 to 1.17
`;

rule("under 50 contracts the range is a cent inside this exchange's BBO, but may touch the away quote")`
  L1: Q quotes 1.02 / 1.17
  L1: B auctions buy 49@1.30 autoMatch
  => range 1.03 to 1.16
  L2: away 1.02 / 1.17
  L2: B auctions buy 49@1.30 autoMatch
  => range 1.02 to 1.17
`;

rule("with no bid the bound is 0.01, and with no offer neither side can start", { mirror: false })`
  away 0.50 / none
  B auctions buy 50@0.60 autoMatch
  => refused NO_MARKET (b)(1)
  B auctions sell 50@0.50 autoMatch
  => refused NO_MARKET (b)(1)
  away none / 0.30
  B auctions buy 5@0.60 autoMatch
  => range 0.01 to 0.30
  L2: away none / 0.30
  L2: B auctions sell 5@0.10 autoMatch
  => range 0.30 to 0.10
  L3: away none / 0.01
  L3: B auctions buy 5@0.01 autoMatch
  => range 0.01 to 0.01
`;

rule("a collared order counts one collar past its display price, on either side")`
  L1: away 0.60 / 1.60
  L1: X sends sell 10@market                # displayed at 1.35
  L1: B auctions buy 50@1.60 autoMatch
  => range 0.60 to 1.10
  L2: away 0.60 / 1.60
  L2: C sends buy 10@market as customer     # displayed at 0.85
  L2: B auctions buy 50@1.60 autoMatch
  => range 1.11 to 1.60
`;

rule("a collared Customer behind the BB does not move the bound")`
  away 0.60 / 1.60
  C sends buy 10@market as customer         # counts at 1.10
  X sends buy 10@1.15
  B auctions buy 50@1.60 autoMatch
  => range 1.15 to 1.60
`;

rule("of two collared orders, the one at the BB decides whether a Customer is there")`
  away 0.40 / 1.90
  X sends buy 10@market                     # displayed at 0.65, counts at 0.90
  C sends buy 10@market as customer         # displayed at 0.90, counts at 1.15
  B auctions buy 50@1.60 autoMatch
  => range 1.16 to 1.60
`;

rule("the checks that need no prices come first, in this order")`
  status closed
  B auctions buy 499@1.20 autoMatch aon against customer
  => refused SERIES_NOT_OPEN (b)(4)
  status preopen
  B auctions buy 499@1.20 autoMatch aon against customer
  => refused SERIES_NOT_OPEN (b)(4)
  status halted
  B auctions buy 499@1.20 autoMatch aon against customer
  => refused SERIES_HALTED (c)(3)
  closes in 1000
  B auctions buy 499@1.20 autoMatch aon against customer
  => refused FINAL_SECOND (b)(5)
  closes in 1001
  B auctions buy 499@1.20 autoMatch aon against customer
  => refused CONTRA_IS_CUSTOMER (a)
  B auctions buy 499@1.20 autoMatch aon against professional
  => refused AON_TOO_SMALL .05
  B auctions buy 500@1.20 autoMatch aon
  => refused AON_NEEDS_STOP .05
  B auctions buy 500@1.20 autoMatchLimit 1.10 aon
  => refused AON_NEEDS_STOP .05
  B auctions buy 500@1.20 stop 1.10 aon
  => refused AON_NOTICE_MISSING .05(d)
  B auctions buy 500@1.20 stop 1.10 aon notified
  => refused NO_MARKET (b)(1)
  B auctions buy 500@1.20 stop 1.10 aon as professional
  => refused NO_MARKET (b)(1)
`;

rule("the checks on prices follow, in this order")`
  Q quotes 1.14 / 1.15
  away 1.16 / 1.20
  B auctions buy 49@1.00 stop 1.30
  => refused NBBO_CROSSED (b)(9)
  away 1.15 / 1.20
  B auctions buy 49@1.00 stop 1.30
  => refused BBO_ONE_CENT_WIDE (b)(6)(A)
  Q.bid cancels
  => cancel Q.bid 100 requested
  B auctions buy 49@1.14 stop 1.30
  => refused LIMIT_OUTSIDE_RANGE (b)(2)
  B auctions buy 49@1.15 stop 1.30          # the bound is 1.15 and the initiating price 1.14
  => refused NO_PERMISSIBLE_RANGE (b)(1)
  Q.ask cancels
  => cancel Q.ask 100 requested
  away 1.15 / 1.16
  B auctions buy 49@1.30 stop 1.17
  => refused GUARANTEE_OUTSIDE_RANGE (c)(1)(A)
  B auctions buy 49@1.30 autoMatchLimit 1.17
  => refused GUARANTEE_OUTSIDE_RANGE (c)(1)(C)
  B auctions buy 49@1.30 stop 1.16
  => refused NBBO_ONE_CENT_WIDE (b)(6)(B)
`;

rule("a locked NBBO, and a one-cent BBO for 50 contracts, are allowed")`
  L1: away 1.13 / 1.13
  L1: B auctions buy 5@1.20 autoMatch
  => range 1.13 to 1.13
  L2: Q quotes 1.13 / 1.14
  L2: B auctions buy 50@1.20 autoMatch
  => range 1.13 to 1.14
`;

rule("in a one-cent NBBO it is the final price that must be a cent better than the NBO")`
  L1: away 1.13 / 1.14
  L1: B auctions buy 49@1.14 autoMatchLimit 1.13
  => refused NBBO_ONE_CENT_WIDE (b)(6)(B)
  L1: B auctions buy 49@1.13 autoMatch
  => range 1.13 to 1.13
  L2: away 1.13 / 1.14
  L2: B auctions buy 49@1.14 stop 1.05      # works at 1.13
  => range 1.13 to 1.14
`;

rule("neither half of a pair can be cancelled or changed")`
  away 1.00 / 1.20
  B auctions buy 80@1.20 stop 1.15
  => range 1.00 to 1.20
  B cancels
  => refused CANNOT_CANCEL (c)
  B.contra cancels
  => refused CANNOT_CANCEL (c)
  B.contra changes 80@1.16
  => refused CANNOT_CANCEL (c)
`;

rule("the bound follows this exchange's bid, between its starting value and the initiating price")`
  away 1.03 / 1.20
  B auctions buy 80@1.12 autoMatch
  => range 1.03 to 1.12
  X1 sends buy 5@1.01
  away 1.08 / 1.10
  show range
  => range 1.03 to 1.12
  away 1.00 / 1.20
  X2 sends buy 5@1.06
  show range
  => range 1.06 to 1.12
  C1 sends buy 5@1.06 as customer
  show range
  => range 1.07 to 1.12
  C2 sends buy 5@1.12 as customer
  show range
  => range 1.12 to 1.12
  C2 cancels
  => cancel C2 5 requested
  C1 cancels
  => cancel C1 5 requested
  X2 cancels
  => cancel X2 5 requested
  show range
  => range 1.03 to 1.12
`;

rule("the bound stays at its starting value when the bid that set it is cancelled")`
  away 1.00 / 1.20
  Y sends buy 10@1.05
  B auctions buy 60@1.20 stop 1.17
  => range 1.05 to 1.20
  Y cancels
  => cancel Y 10 requested
  M responds sell 60@1.02
  wait 600
  => ended timer
  => M 60@1.05 proRata (c)(5)(B)(i)(a)
  => cancel B.contra 60 auctionEnded
`;

rule("under 50 contracts any bid keeps the bound a cent above it, and the stop works there")`
  away 1.00 / 1.20
  B auctions buy 20@1.20 stop 1.04
  => range 1.00 to 1.20
  X sends buy 5@1.07
  wait 600
  => ended timer
  => B.contra 8@1.08 guarantee (c)(5)(B)(i)(c)
  => B.contra 12@1.08 remainder (c)(5)(B)(i)(c)
`;
