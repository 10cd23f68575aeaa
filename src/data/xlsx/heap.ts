// The size of a workbook says little of what it takes of the heap. It is compressed, and one shared text may stand in
// every cell. So room is reserved as it is unpacked.
import { HeapMeter } from "../heap.js";

export const WORKBOOK_HEAP = new HeapMeter("the workbook");

/** In bytes. The cells are gathered first, and then joined into the text of a table. */
export const HEAP_COST = { storedText: 100, characterOfCell: 8, characterOfTable: 4 };
