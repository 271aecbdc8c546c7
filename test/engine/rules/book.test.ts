import { rules } from "../support/transcript.js";

const rule = rules();

rule("an order trades best price first, at the resting prices, and the rest rests")`
  M1 sends sell 10@1.13
  M2 sends sell 10@1.11
  M3 sends sell 10@1.16
  X sends buy 25@1.15
  => X takes 10@1.11 from M2
  => X takes 10@1.13 from M1
  show bbo
  => bbo 5@1.15 / 10@1.16
`;

rule("at one price Customers go by time, and a Professional shares pro rata with the rest")`
  P sends sell 30@1.10 as professional
  C1 sends sell 5@1.10 as customer
  M sends sell 90@1.10 as marketMaker
  C2 sends sell 20@1.10 as customer
  X1 sends buy 15@1.10
  => X1 takes 5@1.10 from C1
  => X1 takes 10@1.10 from C2
  X2 sends buy 50@1.10
  => X2 takes 10@1.10 from C2
  => X2 takes 10@1.10 from P
  => X2 takes 30@1.10 from M
`;

rule("pro rata gives an odd contract to the largest remainder")`
  M1 sends sell 50@1.10     # 3.5
  M2 sends sell 10@1.10     # 0.7
  M3 sends sell 40@1.10     # 2.8
  X sends buy 7@1.10
  => X takes 3@1.10 from M1
  => X takes 1@1.10 from M2
  => X takes 3@1.10 from M3
`;

rule("equal remainders go to the larger size, then to the earlier order")`
  M1 sends sell 10@1.10     # 0.5
  M2 sends sell 30@1.10     # 1.5
  X1 sends buy 2@1.10
  => X1 takes 2@1.10 from M2
  M3 sends sell 9@1.09
  M4 sends sell 9@1.09
  X2 sends buy 3@1.09
  => X2 takes 2@1.09 from M3
  => X2 takes 1@1.09 from M4
`;

rule("a firm can trade with itself")`
  X sends sell 10@1.10
  X sends buy 10@1.10
  => X takes 10@1.10 from X
`;

rule("the book goes first at the away price, then the away quote, then the book behind it")`
  away 1.00 / 15@1.12
  M1 sends sell 10@1.12
  M2 sends sell 10@1.14
  X sends buy 40@1.14
  => X takes 10@1.12 from M1
  => X routes 15@1.12
  => X takes 10@1.14 from M2
  show bbo
  => bbo 5@1.14 / none
`;

rule("routing uses up the away size, and a side with none left is gone")`
  away 1.00 / 15@1.12
  X1 sends buy 10@1.12
  => X1 routes 10@1.12
  X2 sends buy 10@1.12
  => X2 routes 5@1.12
  X3 sends buy 10@1.13 noroute
  show bbo
  => bbo 10@1.13 / none
`;

rule("what cannot route neither trades through the away quote nor locks it")`
  away 1.00 / 1.12
  M sends sell 50@1.13
  X1 sends buy 10@1.13 ioc
  => cancel X1 10 immediateOrCancel
  X2 sends buy 10@1.12 noroute
  => cancel X2 10 wouldLockAway
  Q quotes 1.13 / 1.30
  => cancel Q.bid 100 wouldLockAway
  X3 sends buy 10@1.11 noroute
  show bbo
  => bbo 10@1.11 / 50@1.13
`;

rule("what is left of a market order is cancelled")`
  away 1.00 / 5@1.12
  M sends sell 10@1.12
  X1 sends buy 12@market ioc
  => X1 takes 10@1.12 from M
  => cancel X1 2 immediateOrCancel
  X2 sends buy 12@market
  => X2 routes 5@1.12
  => cancel X2 7 noLiquidity
`;

rule("a change of the away quote moves nothing on the book")`
  X sends buy 10@1.10
  away 1.00 / 1.05
  show bbo
  => bbo 10@1.10 / none
`;

rule("a quote withdraws both sides of the last one, and its sides trade as orders")`
  Q quotes 1.00 / 1.10
  X sends sell 30@1.12
  Q quotes 1.12 / none
  => cancel Q.bid 100 replaced
  => cancel Q.ask 100 replaced
  => Q.bid takes 30@1.12 from X
  Q quotes none / none
  => cancel Q.bid 70 replaced
`;

rule("standard ticks are 0.05 below 3.00 and 0.10 from there", { ticks: "standard", mirror: false })`
  X1 sends buy 1@2.95
  X2 sends buy 1@2.96
  => refused PRICE_OFF_TICK (c)(2)(C)(ii)(c)
  X3 sends sell 1@3.05
  => refused PRICE_OFF_TICK (c)(2)(C)(ii)(c)
  X4 sends sell 1@3.10
`;

rule("penny ticks are 0.01 below 3.00 and 0.05 from there", { ticks: "penny", mirror: false })`
  X1 sends buy 1@2.99
  X2 sends sell 1@3.01
  => refused PRICE_OFF_TICK (c)(2)(C)(ii)(c)
  X3 sends sell 1@3.05
`;

rule("a quote with one side off the tick is refused whole, and the last one stays", { ticks: "standard" })`
  Q quotes 1.00 / 1.20
  Q quotes 1.05 / 1.19
  => refused PRICE_OFF_TICK (c)(2)(C)(ii)(c)
  show bbo
  => bbo 100@1.00 / 100@1.20
`;

rule("outside open nothing new comes in, cancels work, and only the close clears the book")`
  X1 sends buy 10@1.00
  X2 sends buy 20@1.01
  N sends sell 30@1.15 aon
  status halted
  X3 sends sell 10@1.00
  => refused SERIES_HALTED 964NY
  X1 cancels
  => cancel X1 10 requested
  status preopen
  Q quotes 1.00 / 1.20
  => refused SERIES_NOT_OPEN 964NY
  closes in 500
  wait 499
  wait 1
  => cancel X2 20 seriesClosed
  => cancel N 30 seriesClosed
  X3 sends sell 10@1.00
  => refused SERIES_NOT_OPEN 964NY
`;

rule("a day order rests for as many days as its series stays open")`
  X1 sends buy 10@1.00
  wait 2592000000                         # 30 days
  X2 sends sell 4@1.00
  => X2 takes 4@1.00 from X1
  status closed
  => cancel X1 6 seriesClosed
`;

rule("an order on the book cannot be changed, and one that is over cannot be cancelled")`
  X sends buy 10@1.00
  X changes 5@1.00
  => refused CANNOT_MODIFY (c)(2)(C)(i)(d)
  X cancels
  => cancel X 10 requested
  X cancels
  => refused ORDER_NOT_OPEN 964NY
  X changes 5@1.00
  => refused ORDER_NOT_OPEN 964NY
`;

rule("a Reserve order shares by its display, and hidden size goes last, by time")`
  R1 sends sell 25@1.10 show 10
  R2 sends sell 60@1.10 show 5 as customer
  M sends sell 30@1.10
  show bbo
  => bbo none / 45@1.10
  X sends buy 70@1.10
  => X takes 5@1.10 from R2
  => X takes 10@1.10 from R1
  => X takes 30@1.10 from M
  => X takes 15@1.10 from R1
  => X takes 10@1.10 from R2
  show bbo
  => bbo none / 5@1.10
`;

rule("a Reserve order is topped up, and keeps its place in time")`
  R sends sell 50@1.10 show 10 as customer
  C sends sell 10@1.10 as customer
  X1 sends buy 12@1.10
  => X1 takes 10@1.10 from R
  => X1 takes 2@1.10 from C
  X2 sends buy 4@1.10
  => X2 takes 4@1.10 from R
`;

rule("an AON order is hidden, and trades at the others' prices once they can fill it")`
  N sends buy 40@1.12 aon
  X1 sends sell 40@1.05 ioc
  => cancel X1 40 immediateOrCancel
  X2 sends sell 39@1.08 show 5
  show bbo
  => bbo none / 5@1.08
  X3 sends sell 6@1.12
  => N takes 5@1.08 from X2
  => N takes 34@1.08 from X2
  => N takes 1@1.12 from X3
`;

rule("AON orders do not fill each other, and the oldest that can trade goes first")`
  N1 sends buy 50@1.15 aon
  N2 sends buy 20@1.10 aon
  N3 sends buy 20@1.15 aon
  N4 sends sell 50@1.05 aon
  X sends sell 30@1.10
  => N2 takes 20@1.10 from X
`;

rule("an AON order waits rather than trade through the away quote")`
  away 1.00 / 1.10
  X sends sell 20@1.11
  N sends buy 20@1.15 aon
  away 1.00 / 1.11
  => N takes 20@1.11 from X
`;
