# yaml-language-server: $schema=../docs/scenarios.schema.json
#   cube-sandbox certify --scenarios examples/scenarios.yaml -- node examples/responder.mjs

series:
  - symbol: XYZ270115C00050000
    ticks: penny
    awayQuote: { bid: { price: "1.00", quantity: 100 }, ask: { price: "1.20", quantity: 100 } }
    quote: { bid: { price: "1.00", quantity: 50 }, ask: { price: "1.25", quantity: 50 } }

scenarios:
  - id: large customer order
    description: We must offer at least 100 contracts, and quickly, against a rival.
    steps:
      - name: large
        auction:
          instrument: XYZ270115C00050000
          side: buy
          quantity: 400
          price: "1.18"
          contra: { guarantee: autoMatch }
        expect: { withinMs: 400, price: "1.18", quantity: 100 }
      - after: large
        atMs: 50
        firm: RIVAL
        response: { auction: large, side: sell, quantity: 80, price: "1.16" }

  - id: halt and reopen
    description: A halt ends one auction, and we must be ready for the next.
    steps:
      - auction: &sell
          instrument: XYZ270115C00050000
          side: sell
          quantity: 20
          price: "1.05"
          contra: { guarantee: stop, price: "1.05" }
      - atMs: 30
        status: { series: XYZ270115C00050000, status: halted }
      - atMs: 200
        status: { series: XYZ270115C00050000, status: open }
      - atMs: 250
        auction: *sell

  - id: lost answer
    steps:
      - auction: *sell
        fault: lostAnswer
