import { rules } from "../support/transcript.js";

const rule = rules({
  given: `
    away 1.00 / 1.20
    B auctions buy 600@1.20 stop 1.16 aon notified
    => range 1.00 to 1.20`,
});

rule("responses below the stop that add up to the order fill it without the Contra")`
  M1 responds sell 400@1.15
  M2 responds sell 200@1.12
  wait 600
  => ended timer
  => M2 200@1.12 proRata (c)(5)(B)(i)(a)
  => M1 400@1.15 proRata (c)(5)(B)(i)(a)
  => cancel B.contra 600 auctionEnded
`;

rule("without a Customer, size at the stop does not count, and the Contra takes all")`
  M1 responds sell 599@1.12
  M2 responds sell 600@1.16
  C responds sell 600@1.17 as customer      # above the stop
  wait 600
  => ended timer
  => B.contra 600@1.16 allOrNone .05(a)
  => cancel M1 599 auctionEnded
  => cancel M2 600 auctionEnded
  => cancel C 600 auctionEnded
`;

rule("with a Customer, size at the stop counts, and there is no guarantee")`
  M responds sell 599@1.16
  C responds sell 1@1.14 as customer
  wait 600
  => ended timer
  => C 1@1.14 customerPriority (c)(5)(A)
  => M 599@1.16 proRata (c)(5)(B)(i)(b)
  => cancel B.contra 600 auctionEnded
`;

rule("a Customer and too little size cancel both orders")`
  M responds sell 598@1.16
  C responds sell 1@1.16 as customer
  wait 600
  => ended timer
  => cancel B 600 allOrNoneUnfilled
  => cancel B.contra 600 allOrNoneUnfilled
  => cancel M 598 auctionEnded
  => cancel C 1 auctionEnded
`;

rule("a market order is one more response, with no precedence")`
  M responds sell 600@1.12
  X sends sell 200@market
  => ended oppositeSideMarketable
  => M 450@1.12 proRata (c)(5)(B)(i)(a)
  => X 150@1.12 proRata (c)(5)(B)(i)(a)
  => cancel B.contra 600 auctionEnded
  => X routes 50@1.00
  => cancel M 150 auctionEnded
`;

rule("a market order alone stands at the stop, so the Contra takes all")`
  X sends sell 80@market
  => ended oppositeSideMarketable
  => B.contra 600@1.16 allOrNone .05(a)
  => X routes 80@1.00
`;

rule("a Customer who rested before the start counts as a Customer", { given: "away 1.00 / 1.20" })`
  C sends sell 10@1.16 as customer
  B auctions buy 500@1.20 stop 1.16 aon notified
  => range 1.00 to 1.16
  wait 600
  => ended timer
  => cancel B 500 allOrNoneUnfilled
  => cancel B.contra 500 allOrNoneUnfilled
`;
