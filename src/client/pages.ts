import type { Page } from "../contract/lists.js";

export interface PageQuery<Cursor = string> {
  /** The `next` of the previous page. */
  readonly after?: Cursor | undefined;
  /** Default: 100. At most 1,000. */
  readonly limit?: number | undefined;
}

const MAX_PAGE_ITEMS = 1000;

/** Every item of a list, page after page: `paginate((page) => client.listOrders(page))`. */
export async function* paginate<Item, Cursor>(
  list: (query: PageQuery<never>) => Promise<Page<Item, Cursor>>,
): AsyncGenerator<Item> {
  let after: Cursor | null | undefined;
  while (after !== null) {
    // The cursor is the list's own `next`. The callback's type leaves it out, or TypeScript could not infer `Cursor`.
    const page: Page<Item, Cursor> = await list({ after: after as never, limit: MAX_PAGE_ITEMS });
    yield* page.items;
    after = page.next;
  }
}
