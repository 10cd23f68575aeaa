/** The action for each destination, from a run with --json. */
export function actionsOf({ stdout }) {
  return Object.fromEntries(JSON.parse(stdout).files.map(({ destination, action }) => [destination, action]));
}
