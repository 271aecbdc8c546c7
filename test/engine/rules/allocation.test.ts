import { describe } from "vitest";
import { rules } from "../support/transcript.js";

const rule = rules({ given: "away 1.00 / 1.20" });

describe("stop", () => {
  rule("better prices first, then Customers, the guarantee, the others and the Contra again")`
    B auctions buy 200@1.20 stop 1.16
    => range 1.00 to 1.20
    M1 responds sell 30@1.16
    C1 responds sell 15@1.16 as customer
    M2 responds sell 20@1.14
    M3 responds sell 10@1.09
    C2 responds sell 5@1.14 as customer
    wait 600
    => ended timer
    => M3 10@1.09 proRata (c)(5)(B)(i)(a)
    => C2 5@1.14 customerPriority (c)(5)(A)
    => M2 20@1.14 proRata (c)(5)(B)(i)(a)
    => C1 15@1.16 customerPriority (c)(5)(A)
    => B.contra 80@1.16 guarantee (c)(5)(B)(i)(b)
    => M1 30@1.16 proRata (c)(5)(B)(i)(b)
    => B.contra 40@1.16 remainder (c)(5)(B)(i)(b)
    => cancel B.contra 80 auctionEnded
  `;

  rule("Customers go by time, and can leave the Contra nothing")`
    B auctions buy 50@1.20 stop 1.16
    => range 1.00 to 1.20
    C1 responds sell 40@1.16 as customer
    C2 responds sell 40@1.16 as customer
    C3 responds sell 40@1.16 as customer
    wait 600
    => ended timer
    => C1 40@1.16 customerPriority (c)(5)(A)
    => C2 10@1.16 customerPriority (c)(5)(A)
    => cancel B.contra 50 auctionEnded
    => cancel C2 30 auctionEnded
    => cancel C3 40 auctionEnded
  `;

  rule("the guarantee takes no more than remains")`
    B auctions buy 50@1.20 stop 1.16
    => range 1.00 to 1.20
    M1 responds sell 44@1.15
    M2 responds sell 50@1.16
    wait 600
    => ended timer
    => M1 44@1.15 proRata (c)(5)(B)(i)(a)
    => B.contra 6@1.16 guarantee (c)(5)(B)(i)(b)
    => cancel B.contra 44 auctionEnded
    => cancel M2 50 auctionEnded
  `;

  rule("40% is rounded down")`
    B auctions buy 7@1.20 stop 1.16
    => range 1.00 to 1.20
    M1 responds sell 7@1.16
    M2 responds sell 7@1.16
    wait 600
    => ended timer
    => B.contra 2@1.16 guarantee (c)(5)(B)(i)(b)
    => M1 3@1.16 proRata (c)(5)(B)(i)(b)
    => M2 2@1.16 proRata (c)(5)(B)(i)(b)
    => cancel B.contra 5 auctionEnded
    => cancel M1 4 auctionEnded
    => cancel M2 5 auctionEnded
  `;

  rule("a single contract goes to the Contra")`
    B auctions buy 1@1.20 stop 1.16
    => range 1.00 to 1.20
    M responds sell 1@1.16
    wait 600
    => ended timer
    => B.contra 1@1.16 guarantee (c)(5)(B)(i)(b)
    => cancel M 1 auctionEnded
  `;

  rule("a stop below the bound works at the bound, and 50% is rounded down")`
    B auctions buy 9@1.20 stop 0.90
    => range 1.00 to 1.20
    M responds sell 9@0.95
    wait 600
    => ended timer
    => B.contra 4@1.00 guarantee (c)(5)(B)(i)(b)
    => M 5@1.00 proRata (c)(5)(B)(i)(b)
    => cancel B.contra 5 auctionEnded
    => cancel M 4 auctionEnded
  `;
});

describe("auto-match", () => {
  rule("with no response the Contra takes all at the initiating price")`
    B auctions buy 50@1.17 autoMatch
    => range 1.00 to 1.17
    wait 600
    => ended timer
    => B.contra 20@1.17 guarantee (c)(5)(B)(ii)(c)
    => B.contra 30@1.17 remainder (c)(5)(B)(ii)(c)
  `;

  rule("the Contra matches Customers' size too, and tops up at the clean-up price")`
    B auctions buy 200@1.20 autoMatch
    => range 1.00 to 1.20
    M1 responds sell 20@1.11
    C responds sell 10@1.11 as customer
    M2 responds sell 150@1.13
    wait 600
    => ended timer
    => C 10@1.11 customerPriority (c)(5)(A)
    => B.contra 30@1.11 autoMatch (c)(5)(B)(ii)(a)
    => M1 20@1.11 proRata (c)(5)(B)(ii)(a)
    => B.contra 50@1.13 guarantee (c)(5)(B)(ii)(b)
    => M2 90@1.13 proRata (c)(5)(B)(ii)(b)
    => cancel B.contra 120 auctionEnded
    => cancel M2 60 auctionEnded
  `;

  rule("a match may pass the guarantee, and is then the last")`
    B auctions buy 200@1.20 autoMatch
    => range 1.00 to 1.20
    M1 responds sell 90@1.11
    M2 responds sell 6@1.13
    wait 600
    => ended timer
    => B.contra 90@1.11 autoMatch (c)(5)(B)(ii)(a)
    => M1 90@1.11 proRata (c)(5)(B)(ii)(a)
    => M2 6@1.13 proRata (c)(5)(B)(ii)(b)
    => B.contra 14@1.20 remainder (c)(5)(B)(ii)(b)
    => cancel B.contra 96 auctionEnded
  `;

  rule("half of what remains makes a clean-up price, and what is left goes on to higher responses")`
    B auctions buy 200@1.20 autoMatch
    => range 1.00 to 1.20
    M1 responds sell 100@1.11
    M2 responds sell 15@1.13
    wait 600
    => ended timer
    => B.contra 80@1.11 guarantee (c)(5)(B)(ii)(b)
    => M1 100@1.11 proRata (c)(5)(B)(ii)(b)
    => M2 15@1.13 proRata (c)(5)(B)(ii)(b)
    => B.contra 5@1.20 remainder (c)(5)(B)(ii)(b)
    => cancel B.contra 115 auctionEnded
  `;

  rule("the clean-up price is judged before its Customers trade")`
    B auctions buy 100@1.20 autoMatch
    => range 1.00 to 1.20
    C responds sell 40@1.11 as customer
    wait 600
    => ended timer
    => C 40@1.11 customerPriority (c)(5)(A)
    => B.contra 40@1.11 autoMatch (c)(5)(B)(ii)(a)
    => B.contra 10@1.20 guarantee (c)(5)(B)(ii)(b)
    => B.contra 10@1.20 remainder (c)(5)(B)(ii)(b)
    => cancel B.contra 40 auctionEnded
  `;

  rule("at the initiating price the Contra takes its guarantee and does not match")`
    B auctions buy 100@1.20 autoMatch
    => range 1.00 to 1.20
    M responds sell 10@1.20
    wait 600
    => ended timer
    => B.contra 50@1.20 guarantee (c)(5)(B)(ii)(b)
    => M 10@1.20 proRata (c)(5)(B)(ii)(b)
    => B.contra 40@1.20 remainder (c)(5)(B)(ii)(b)
    => cancel B.contra 10 auctionEnded
  `;
});

describe("auto-match limit", () => {
  rule("the Contra matches at its limit and above, and takes the rest at the initiating price")`
    B auctions buy 200@1.19 autoMatchLimit 1.12
    => range 1.00 to 1.19
    M1 responds sell 25@1.11
    M2 responds sell 15@1.12
    M3 responds sell 10@1.14
    wait 600
    => ended timer
    => M1 25@1.11 proRata (c)(5)(B)(iii)(a)
    => B.contra 15@1.12 autoMatch (c)(5)(B)(iii)(b)
    => M2 15@1.12 proRata (c)(5)(B)(iii)(b)
    => B.contra 10@1.14 autoMatch (c)(5)(B)(iii)(b)
    => M3 10@1.14 proRata (c)(5)(B)(iii)(b)
    => B.contra 55@1.19 guarantee (c)(5)(B)(iii)(b)
    => B.contra 70@1.19 remainder (c)(5)(B)(iii)(b)
    => cancel B.contra 50 auctionEnded
  `;

  rule("with no response the limit gives no improvement")`
    B auctions buy 50@1.19 autoMatchLimit 1.05
    => range 1.00 to 1.19
    wait 600
    => ended timer
    => B.contra 20@1.19 guarantee (c)(5)(B)(iii)(c)
    => B.contra 30@1.19 remainder (c)(5)(B)(iii)(c)
  `;
});
