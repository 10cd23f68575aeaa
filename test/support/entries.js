// Entries that many tests put in a manifest's `files`.

/** A file that shows the value `v`: it holds "v=1\n" until, say, `--set v=2` changes it. */
export function showsV(destination, settings = {}) {
  return { destination, content: "v={{v}}\n", ...settings };
}

/** Applies `content` to the file as a patch. */
export function patchOf(destination, content, settings = {}) {
  return { destination, exists: "patch", content, ...settings };
}
