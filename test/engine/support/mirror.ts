// The mirror image of a command or an effect: sides swap, and a series price p becomes `total` − p.
import { type Command, type Effect, type Level, other, type Setup, sign, sum } from "./commands.js";

export class Mirror {
  constructor(
    private readonly setup: Setup,
    private readonly total: number,
  ) {}

  /** A strategy's price follows from its legs'. */
  price(instrument: string, price: number) {
    const legs = this.setup.strategies.find((_, i) => instrument === `S${i + 1}`);
    return this.total * (legs ? sum(legs.map((leg) => sign(leg.side) * leg.ratio)) : 1) - price;
  }

  quote(instrument: string, { buy, sell }: { buy: Level; sell: Level }) {
    const level = (each: Level) => each && { ...each, price: this.price(instrument, each.price) };
    return { buy: level(sell), sell: level(buy) };
  }

  of<Item extends Command | Effect>(item: Item): Item {
    const image: any = { ...item };
    if ("side" in item) image.side = other(item.side);
    if ("buy" in item) Object.assign(image, this.quote(item.instrument, item));
    for (const field of ["price", "contraPrice", "bound", "worstPrice"]) {
      if (typeof image[field] === "number") image[field] = this.price(image.instrument, image[field]);
    }
    // How a net price is spread over the legs is not symmetric, and need not be.
    if ("legs" in item) image.legs = undefined;
    return image;
  }
}
