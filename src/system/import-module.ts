/** On its own, because the command's bundle is a script that cannot import, and gets this from `cli/launch.ts`. */
export function importModule(url: string): Promise<{ default?: unknown }> {
  return import(url);
}
