import path from "node:path";

export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** With forward slashes on every system, as locks, diffs and messages have them. */
export function relativePath(from: string, to: string): string {
  const below = to.length > from.length && to[from.length] === path.sep && to.startsWith(from);
  const relative = below ? to.slice(from.length + 1) : path.relative(from, to) || ".";
  return path.sep === "/" ? relative : relative.replaceAll(path.sep, "/");
}

export function shownPath(file: string): string {
  return relativePath(process.cwd(), file);
}

/** The folder, then each one above it. */
export function* upwardFrom(folder: string): Iterable<string> {
  yield folder;
  for (let below = folder; path.dirname(below) !== below; below = path.dirname(below)) yield path.dirname(below);
}
