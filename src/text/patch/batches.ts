import type { Edit, Splice } from "./tree.js";

/** Gathers the changes that meet in one place, such as the new keys of one map, into one edit. */
export class Batches<Item> {
  private readonly batches = new Map<object, { items: Item[]; edit: Edit }>();

  /** The edit for `place`, which now covers `item` too. The first caller's `write` gets all of the items. */
  join(place: object, item: Item, write: (items: Item[]) => Splice[]): Edit {
    let batch = this.batches.get(place);
    if (!batch) {
      const items: Item[] = [];
      batch = { items, edit: { splices: () => write(items) } };
      this.batches.set(place, batch);
    }
    batch.items.push(item);
    return batch.edit;
  }

  has(place: object): boolean {
    return this.batches.has(place);
  }
}
