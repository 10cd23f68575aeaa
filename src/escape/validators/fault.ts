/** The first mistake in a file. */
export interface Fault {
  offset: number;
  /** May quote the text. */
  message: string;
  /** Nothing is known to be wrong: the text from here on could not be judged. */
  isDoubt?: true;
}

export const REPEATED_KEY = "this key is already in the map";
