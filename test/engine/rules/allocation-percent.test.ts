import { rules } from "../support/transcript.js";

const rule = rules({ given: "away 1.00 / 1.20" });

rule("the guarantee is the percentage asked for, rounded down")`
  B auctions buy 99@1.20 stop 1.18 asking 25%
  => range 1.00 to 1.20
  M responds sell 99@1.18
  wait 600
  => ended timer
  => B.contra 24@1.18 guarantee (c)(5)(B)(i)(b)
  => M 75@1.18 proRata (c)(5)(B)(i)(b)
  => cancel B.contra 75 auctionEnded
  => cancel M 24 auctionEnded
`;

rule("45% is less than the rule's against one response, and more against two")`
  B auctions buy 100@1.20 stop 1.18 asking 45%
  => range 1.00 to 1.20
  M responds sell 55@1.18
  wait 600
  => ended timer
  => B.contra 45@1.18 guarantee (c)(5)(B)(i)(b)
  => M 55@1.18 proRata (c)(5)(B)(i)(b)
  => cancel B.contra 55 auctionEnded
  B auctions buy 100@1.20 stop 1.18 asking 45%
  => range 1.00 to 1.20
  M1 responds sell 30@1.18
  M2 responds sell 30@1.18
  wait 600
  => ended timer
  => B.contra 40@1.18 guarantee (c)(5)(B)(i)(b)
  => M1 30@1.18 proRata (c)(5)(B)(i)(b)
  => M2 30@1.18 proRata (c)(5)(B)(i)(b)
  => cancel B.contra 60 auctionEnded
`;

rule("at 0% the Contra still takes what no one else wants")`
  B auctions buy 100@1.20 stop 1.18 asking 0%
  => range 1.00 to 1.20
  M responds sell 70@1.18
  wait 600
  => ended timer
  => M 70@1.18 proRata (c)(5)(B)(i)(b)
  => B.contra 30@1.18 remainder (c)(5)(B)(i)(b)
  => cancel B.contra 70 auctionEnded
`;

rule("the rule's one-contract minimum does not lift what was asked for")`
  B auctions buy 1@1.20 stop 1.18 asking 99%
  => range 1.00 to 1.20
  M responds sell 1@1.18
  wait 600
  => ended timer
  => M 1@1.18 proRata (c)(5)(B)(i)(b)
  => cancel B.contra 1 auctionEnded
`;

rules({ ratios: [1, -1] })("it holds in a Complex CUBE")`
  L1: Q1 quotes 1.10 / 1.30
  L2: Q2 quotes 0.70 / 0.80
  B auctions buy 10@0.55 stop 0.50 asking 20%
  => range 0.31 to 0.55
  M responds sell 8@0.50
  wait 600
  => ended timer
  => B.contra 2@0.50 guarantee (c)(4)(B)(i)(b)
  => M 8@0.50 proRata (c)(4)(B)(i)(b)
  => cancel B.contra 8 auctionEnded
`;
