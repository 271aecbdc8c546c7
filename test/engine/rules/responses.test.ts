import { rules } from "../support/transcript.js";

const rule = rules({ given: "away 1.00 / 1.20" });

rule("a GTX order is hidden, priced in cents, and capped at the CUBE Order's size", { ticks: "standard" })`
  B auctions buy 60@1.19 stop 1.17
  => range 1.00 to 1.19
  M1 responds sell 900@1.13
  M2 responds sell 30@1.13
  show bbo
  => bbo none / none
  wait 600
  => ended timer
  => M1 40@1.13 proRata (c)(5)(B)(i)(a)
  => M2 20@1.13 proRata (c)(5)(B)(i)(a)
  => cancel B.contra 60 auctionEnded
  => cancel M1 20 auctionEnded
  => cancel M2 10 auctionEnded
`;

rule("a GTX order can be cancelled, but not changed or sent on the CUBE Order's side")`
  B auctions buy 60@1.20 stop 1.17
  => range 1.00 to 1.20
  M1 responds buy 60@1.13
  => refused GTX_WRONG_SIDE (c)(2)(C)(i)(e)
  M2 responds sell 60@1.13
  M2 changes 60@1.12
  => refused CANNOT_MODIFY (c)(2)(C)(i)(d)
  M2 cancels
  => cancel M2 60 requested
  wait 600
  => ended timer
  => B.contra 24@1.17 guarantee (c)(5)(B)(i)(c)
  => B.contra 36@1.17 remainder (c)(5)(B)(i)(c)
`;

rule("the window's last microsecond is in time, and lateness is checked before the side")`
  B auctions buy 60@1.20 stop 1.17
  => range 1.00 to 1.20
  wait 599.999
  M1 responds sell 60@1.16
  wait 0.001
  => ended timer
  => M1 60@1.16 proRata (c)(5)(B)(i)(a)
  => cancel B.contra 60 auctionEnded
  M2 responds buy 60@1.10
  => refused AUCTION_ENDED (c)(2)(B)
`;

rule("a response below the bound works at the bound, and trades through a later away quote")`
  B auctions buy 60@1.20 stop 1.17
  => range 1.00 to 1.20
  M1 responds sell 60@0.80
  M2 responds sell 60@1.00
  away 1.25 / 1.30
  wait 600
  => ended timer
  => M1 30@1.00 proRata (c)(5)(B)(i)(a)
  => M2 30@1.00 proRata (c)(5)(B)(i)(a)
  => cancel B.contra 60 auctionEnded
  => cancel M1 30 auctionEnded
  => cancel M2 30 auctionEnded
`;

rule("a GTX order above the initiating price is no response, so one other still leaves the Contra half")`
  B auctions buy 60@1.18 stop 1.18
  => range 1.00 to 1.18
  M1 responds sell 60@1.19
  M2 responds sell 60@1.18
  wait 600
  => ended timer
  => B.contra 30@1.18 guarantee (c)(5)(B)(i)(b)
  => M2 30@1.18 proRata (c)(5)(B)(i)(b)
  => cancel B.contra 30 auctionEnded
  => cancel M1 60 auctionEnded
  => cancel M2 30 auctionEnded
`;

rule("a response above the stop gets nothing, but counts toward the guarantee")`
  B auctions buy 60@1.20 stop 1.17
  => range 1.00 to 1.20
  M1 responds sell 60@1.20
  M2 responds sell 60@1.17
  wait 600
  => ended timer
  => B.contra 24@1.17 guarantee (c)(5)(B)(i)(b)
  => M2 36@1.17 proRata (c)(5)(B)(i)(b)
  => cancel B.contra 36 auctionEnded
  => cancel M1 60 auctionEnded
  => cancel M2 24 auctionEnded
`;

rule("unrelated orders and quotes respond with their displayed size, capped, and the rest stays on the book")`
  B auctions buy 60@1.20 stop 1.17
  => range 1.00 to 1.20
  R sends sell 500@1.14 show 10
  Q quotes none / 400@1.14
  M responds sell 50@1.14
  wait 600
  => ended timer
  => R 5@1.14 proRata (c)(5)(B)(i)(a)
  => Q.ask 30@1.14 proRata (c)(5)(B)(i)(a)
  => M 25@1.14 proRata (c)(5)(B)(i)(a)
  => cancel B.contra 60 auctionEnded
  => cancel M 25 auctionEnded
  show bbo
  => bbo none / 380@1.14
`;

rule("IOC, AON, cancelled and out-of-range orders are no responses")`
  B auctions buy 60@1.18 stop 1.17
  => range 1.00 to 1.18
  X1 sends sell 60@1.10 ioc
  => cancel X1 60 immediateOrCancel
  X2 sends sell 60@1.10 aon as customer
  X3 sends sell 60@1.10
  X3 cancels
  => cancel X3 60 requested
  X4 sends sell 60@1.19
  wait 600
  => ended timer
  => B.contra 24@1.17 guarantee (c)(5)(B)(i)(c)
  => B.contra 36@1.17 remainder (c)(5)(B)(i)(c)
`;

rule("a sell that cannot route is a response if it rests, and takes no part if it would lock the away bid")`
  B auctions buy 60@1.20 stop 1.17
  => range 1.00 to 1.20
  X1 sends sell 60@1.00 noroute
  => cancel X1 60 wouldLockAway
  X2 sends sell 10@1.10 noroute
  wait 600
  => ended timer
  => X2 10@1.10 proRata (c)(5)(B)(i)(a)
  => B.contra 30@1.17 guarantee (c)(5)(B)(i)(b)
  => B.contra 20@1.17 remainder (c)(5)(B)(i)(b)
  => cancel B.contra 10 auctionEnded
`;

rule("an IOC sell takes part if it reaches this exchange's bid, which ends the auction")`
  Y sends buy 10@1.00
  B auctions buy 60@1.20 stop 1.17
  => range 1.00 to 1.20
  X sends sell 60@1.00 ioc
  => ended oppositeSideMarketable
  => X 60@1.00 proRata (c)(5)(B)(i)(a)
  => cancel B.contra 60 auctionEnded
`;

rule("a Customer who rested before the start goes first with its display, and is not counted as a response")`
  X sends sell 50@1.18
  C1 sends sell 90@1.18 show 7 as customer
  B auctions buy 60@1.20 stop 1.18
  => range 1.00 to 1.18
  C2 responds sell 5@1.18 as customer
  wait 600
  => ended timer
  => C1 7@1.18 customerPriority (c)(5)(A)
  => C2 5@1.18 customerPriority (c)(5)(A)
  => B.contra 30@1.18 guarantee (c)(5)(B)(i)(b)
  => B.contra 18@1.18 remainder (c)(5)(B)(i)(b)
  => cancel B.contra 12 auctionEnded
`;

rule("a resting Customer above the final price takes no part")`
  C sends sell 50@1.18 as customer
  B auctions buy 60@1.20 stop 1.17
  => range 1.00 to 1.18
  wait 600
  => ended timer
  => B.contra 24@1.17 guarantee (c)(5)(B)(i)(c)
  => B.contra 36@1.17 remainder (c)(5)(B)(i)(c)
`;
